#pragma once

// The complete plans of a product.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/planning/cache.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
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

struct ProductPlans {
  ProductPlan product;
  bool transposed = false;  ///< as Cᵀ += Bᵀ·Aᵀ, so that it is B whose blocks can stay where they are
  WorkspaceFit fit{};

  Amount seconds() const { return product.cost.seconds; }
};

inline std::shared_ptr<const ProductPlans> plans_for_product(const CostModel& prices,
                                                             const ProductProblem& problem,
                                                             const Options& options) {
  const Partition& a = problem.a;
  const Operand& b = problem.b;
  const Operand& c = problem.c;
  const Hash key = Hash{}.add(fingerprint(options), a.hash(), b.hash(), b.on_transposed_grid, c.hash(),
                              c.on_transposed_grid, problem.triangular, problem.into, problem.mirrored);
  const Amount share = prices.bytes(max_local_entries(a) + (problem.mirrored ? 0 : max_local_entries(b)) +
                                    (problem.copies_b ? 0 : max_local_entries(c)));
  return cached(key, prices, workspace_limit(options, share), [&](const CostModel& model, Amount limit) {
    const auto obvious =
        leaves_all_open(options) ? default_product_plan(model, problem, limit) : std::nullopt;
    ProductPlans plans{obvious ? *obvious : plan_product(model, problem, limit, options.cube, options.block)};
    if (!obvious && !problem.triangular && problem.into == Into::whole && !options.cube) {
      const ProductProblem flipped{b.transposed(),
                                   {a.transposed(), b.on_transposed_grid},
                                   {c.transposed(), c.on_transposed_grid != b.on_transposed_grid}};
      const ProductPlan other = plan_product(model, flipped, limit, {}, options.block);
      // The model takes every matrix for column-major, so it may overrate the copies that a transpose saves.
      const Estimate& first = plans.product.cost;
      const bool saves =
          other.cost.words < first.words || other.cost.messages < first.messages || first.bytes > limit;
      if (saves && model.prefers(other.cost, first, limit)) plans = {other, true};
    }
    plans.fit.include(plans.product.cost);
    return plans;
  });
}

}  // namespace catrsm::detail
