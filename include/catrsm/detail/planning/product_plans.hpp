#pragma once

// The planner's entry point for gemm, trmm, herk and syrk. It searches for plans, and decides whether to
// compute the transposed product instead.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/cube_shortlist.hpp>
#include <catrsm/detail/planning/finalists.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/planning/search_scope.hpp>
#include <catrsm/detail/planning/shapes/operand.hpp>
#include <catrsm/detail/planning/shapes/piece_sizes.hpp>
#include <catrsm/detail/planning/shapes/product_problem.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/options.hpp>

#include <memory>

namespace catrsm::detail {

/// Everything that a call needs to run a product.
struct ProductPlans {
  ProductPlan product;
  /// Whether `product` is a plan for Cᵀ += Bᵀ·Aᵀ. The cube is then made of B's grid and layout, and not A's.
  bool transposed = false;
  WorkspaceFit fit{};

  Estimate cost() const { return product.cost; }
  Amount seconds() const { return product.cost.seconds; }
  void predict(const Estimate& cost) { product.cost = cost; }
};

/// Returns the problem Cᵀ += Bᵀ·Aᵀ, for a product of full matrices.
inline ProductProblem transposed_problem(const ProductProblem& problem) {
  CATRSM_EXPECTS(!problem.triangular && problem.into == Into::whole);
  const Operand& b = problem.b;
  const Operand& c = problem.c;
  // The grids of the other two are now described relative to that of Bᵀ.
  const bool grids_of_a_and_b_differ = b.on_transposed_grid;
  const bool grids_of_c_and_b_differ = c.on_transposed_grid != b.on_transposed_grid;
  return {.a = b.transposed(),
          .b = {problem.a.transposed(), grids_of_a_and_b_differ},
          .c = {c.transposed(), grids_of_c_and_b_differ}};
}

/// Returns whether the transposed product is the better one.
///
/// The formulas take every matrix to be column-major, so they may overrate the copies that transposing saves.
/// A shorter time therefore counts only if it comes with less traffic.
inline bool is_better_transposed(const CostModel& model, const Estimate& as_given, const Estimate& transposed,
                                 Amount limit) {
  // If the messages and words are the same, the waits are clearly shorter only if fewer of them leave the
  // nodes.
  constexpr Amount clearly_shorter = 0.5;
  const bool saves_traffic = transposed.words < as_given.words || transposed.messages < as_given.messages ||
                             transposed.waiting < clearly_shorter * as_given.waiting;
  return (saves_traffic || as_given.bytes > limit) && model.prefers(transposed, as_given, limit);
}

/// Returns the best plans that the options allow.
inline Finalists<ProductPlans> rank_product_plans(const CostModel& model, const ProductProblem& problem,
                                                  const Options& options, Amount limit,
                                                  const SearchScope& scope) {
  Finalists<ProductPlans> ranked;
  const auto append = [&](const ProductSearch& search, bool transposed) {
    for (const auto& [plan, cost] : search.shortlist().ranking())
      ranked.push_back({{plan, transposed, {limit, cost.bytes}}, cost});
  };
  const ProductSearch as_given(model, problem, options, limit, scope);
  const Estimate& best_as_given = as_given.shortlist().best().cost;
  const bool may_transpose = !problem.triangular && problem.into == Into::whole && !options.cube;
  if (may_transpose && as_given.shortlist().has_time_for(effort_of_shortlisting_cubes)) {
    const CostModel its_model = problem.b.on_transposed_grid ? model : model.transposed();
    const ProductProblem its_problem = transposed_problem(problem);
    const ProductSearch transposed(its_model, its_problem, options, limit, scope);
    if (is_better_transposed(model, best_as_given, transposed.shortlist().best().cost, limit)) {
      append(transposed, true);
      // The best plan for the product as it was given stays in the contest.
      if (best_as_given.bytes <= limit)
        ranked.insert(1, {{as_given.shortlist().best(), false, {limit, best_as_given.bytes}}, best_as_given});
      ranked.truncate(scope.plans);
      return ranked;
    }
  }
  append(as_given, false);
  return ranked;
}

/// Returns the finalists of a product whose matrices are not empty, from the cache if they are there.
inline std::shared_ptr<const Finalists<ProductPlans>> finalists_for_product(const CostModel& model,
                                                                            const ProductProblem& problem,
                                                                            const Options& options,
                                                                            const SearchScope& scope) {
  const Partition& a = problem.a;
  const Operand& b = problem.b;
  const Operand& c = problem.c;
  CATRSM_EXPECTS(a.cols.size() == b.rows.size());
  CATRSM_EXPECTS(c.rows.size() == a.rows.size() && c.cols.size() == b.cols.size());
  const Hash key = Hash{}
                       .add(model.hash(), fingerprint(options), scope.hash(), a.hash(), b.hash(), c.hash())
                       .add(b.on_transposed_grid, c.on_transposed_grid, problem.triangular, problem.copies_b,
                            problem.into, problem.mirrored);
  return cached(key, [&] {
    // A matrix that serves as two operands counts once.
    const Amount b_entries = problem.mirrored ? 0 : max_local_entries(b);
    const Amount c_entries = problem.copies_b ? 0 : max_local_entries(c);
    const Amount limit = workspace_limit(options, model.bytes(max_local_entries(a) + b_entries + c_entries));
    return affordable(model, rank_product_plans(model, problem, options, limit, scope),
                      larger_of(a, larger_of(b, c)));
  });
}

/// Returns the plans of a product that is one of many steps. The formulas alone choose them.
inline std::shared_ptr<const ProductPlans> plans_for_product_step(const CostModel& model,
                                                                  const ProductProblem& problem,
                                                                  const Options& options) {
  return favourite_of(finalists_for_product(model, problem, options, SearchScope::of_a_part()));
}

}  // namespace catrsm::detail
