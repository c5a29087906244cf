// The search for an inversion by substitution.
#pragma once

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/substitution_inverse_costs.hpp>
#include <catrsm/detail/planning/product_search.hpp>
#include <catrsm/detail/planning/solve_search.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/detail/plans/substitution_inverse_plan.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

inline SubstitutionInversePlan plan_substitution_inverse(const CostModel& model, const Partition& a,
                                                         Amount budget) {
  const Index size = a.rows.size();
  const int ranks = a.grid_shape().ranks();
  const Amount a_panel_at_least = model.send(32 * ceil_log2(ranks), 0).seconds;
  SubstitutionInversePlan plan{size, size};
  for (; plan.base > 1; plan.base = ceil_div(plan.base, 2)) {
    const Estimate small = small_inverse_cost(model, leading_block(a, plan.base, plan.base));
    if (small.bytes <= budget && (ranks == 1 || small.seconds <= a_panel_at_least)) break;
  }
  plan.solve.plan = RecursivePlan{.block = size};
  for (plan.width = plan.width_for(size);; plan.width = halved(plan.width, a.cols.period())) {
    if (plan.base < size) {
      const Partition panel = leading_block(a, size, plan.width);
      const Operand across{panel.transposed()};
      const Amount left = budget - off_diagonal_bytes(model, a, plan.width);
      plan.product = plan_product(
          model, {leading_block(a, plan.width, plan.width).transposed(), across, across, true}, left);
      plan.solve = plan_fallback(model, {a, Operand{a}.leading_block(size, plan.width)}, left);
    }
    plan.cost = substitution_inverse_cost(model, a, plan);
    if (plan.width <= 1 || plan.cost.bytes <= budget) return plan;
  }
}

}  // namespace catrsm::detail
