#pragma once

// The planner's entry point for gemm, trmm, herk and syrk. It takes the default plan or searches for one, and
// decides whether to compute the transposed product instead.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/operand.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/product_costs.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/planning/search_effort.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/fingerprint.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/options.hpp>

#include <memory>
#include <optional>

namespace catrsm::detail {

/// Everything that a call needs to run a product.
struct ProductPlans {
  ProductPlan product;
  /// Whether `product` is a plan for Cᵀ += Bᵀ·Aᵀ. The cube is then made of B's grid and layout, and not A's.
  bool transposed = false;
  WorkspaceFit fit{};

  Amount seconds() const { return product.cost.seconds; }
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
/// The model takes every matrix to be column-major, so it may overrate the copies that transposing saves. A
/// shorter time therefore counts only if it comes with less traffic.
inline bool is_better_transposed(const CostModel& model, const Estimate& as_given, const Estimate& transposed,
                                 Amount limit) {
  const bool saves_traffic = transposed.words < as_given.words || transposed.messages < as_given.messages;
  return (saves_traffic || as_given.bytes > limit) && model.prefers(transposed, as_given, limit);
}

/// Returns the best plan that the options allow, with its `fit` not yet set.
inline ProductPlans choose_product_plan(const CostModel& model, const ProductProblem& problem,
                                        const Options& options, Amount limit) {
  if (is_fully_automatic(options)) {
    if (const auto plan = default_product_plan(model, problem, limit)) return {.product = *plan};
  }
  const ProductPlan as_given = plan_product(model, problem, limit, options.cube, options.block);
  const bool may_transpose = !problem.triangular && problem.into == Into::whole && !options.cube;
  if (may_transpose) {
    const ProductPlan other = plan_product(model, transposed_problem(problem), limit, {}, options.block);
    if (is_better_transposed(model, as_given.cost, other.cost, limit))
      return {.product = other, .transposed = true};
  }
  return {.product = as_given};
}

/// Returns the plans of a product whose matrices are not empty, from the cache if they are there.
inline std::shared_ptr<const ProductPlans> plans_for_product(const CostModel& prices,
                                                             const ProductProblem& problem,
                                                             const Options& options) {
  const Partition& a = problem.a;
  const Operand& b = problem.b;
  const Operand& c = problem.c;
  CATRSM_EXPECTS(a.cols.size() == b.rows.size());
  CATRSM_EXPECTS(c.rows.size() == a.rows.size() && c.cols.size() == b.cols.size());
  const Hash key =
      Hash{}.add(fingerprint(options), a.hash(), b.hash(), b.on_transposed_grid, c.hash(),
                 c.on_transposed_grid, problem.triangular, problem.copies_b, problem.into, problem.mirrored);

  // A matrix that serves as two operands counts once.
  const Amount b_entries = problem.mirrored ? 0 : max_local_entries(b);
  const Amount c_entries = problem.copies_b ? 0 : max_local_entries(c);
  const Amount operand_bytes = prices.bytes(max_local_entries(a) + b_entries + c_entries);

  const auto make_plans = [&](const CostModel& model, Amount limit) {
    ProductPlans plans = choose_product_plan(model, problem, options, limit);
    plans.fit.include(plans.product.cost);
    return plans;
  };
  return cached(key, prices, workspace_limit(options, operand_bytes), make_plans);
}

}  // namespace catrsm::detail
