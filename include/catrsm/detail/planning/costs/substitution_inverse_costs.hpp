#pragma once

// The costs of `substitution_inverse` (algorithms/substitution_inverse.hpp), which solves A·X = I a panel of
// columns at a time.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/inversion_costs.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/substitution_inverse_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Prices the base case, for a block of at most the plan's `base` rows. Every rank gets the whole block and
/// inverts it, and each column of the result is then taken from one rank.
inline Estimate small_inverse_cost(const CostModel& model, const Partition& a) {
  const Amount n = a.rows.size();
  const Amount block_bytes = model.bytes(n * n);
  // A rank inverts a second copy, so that it still has the block if the inverse overflows.
  const Estimate inverting = invert_locally_cost(model, n).plus_workspace(n > 1 ? block_bytes : 0);
  if (a.grid_shape().ranks() == 1) return inverting;
  const Estimate sending_columns = by_whole_columns_cost(model, a, Estimate{});
  return replicate_everywhere_cost(model, a) + (inverting + sending_columns).plus_workspace(block_bytes);
}

/// Returns the bytes that `solve_off_diagonal` holds for one panel: X₂₁, and a scaled copy of X₁₁.
inline Amount off_diagonal_bytes(const CostModel& model, const Partition& a, Index width) {
  return piece_bytes(model, leading_block(a, a.rows.size(), width)) +
         piece_bytes(model, leading_block(a, width, width));
}

/// Prices the whole inversion, from the plan's product and solve, which are those of the first panel.
inline Estimate substitution_inverse_cost(const CostModel& model, const Partition& a,
                                          const SubstitutionInversePlan& plan) {
  const Index n = a.rows.size();
  const Index base_cases = ceil_div(n, std::min(plan.base, plan.width));
  const Estimate diagonal = base_cases * small_inverse_cost(model, leading_block(a, plan.base, plan.base));
  if (n <= plan.base) return diagonal;

  // The panels get shorter and shorter, so the average one is taken to cost half as much as the first.
  const Estimate first_panel =
      (plan.product.cost + plan.solve.cost()).plus_workspace(off_diagonal_bytes(model, a, plan.width));
  const Amount panels = ceil_div(n, plan.width);
  return diagonal + panels / 2 * first_panel;
}

}  // namespace catrsm::detail
