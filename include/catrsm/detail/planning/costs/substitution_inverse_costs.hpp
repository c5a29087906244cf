#pragma once

// The costs of an inversion by substitution.

#include <catrsm/detail/core/amount.hpp>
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

/// For a block of no more than the plan's `base` rows.
inline Estimate small_inverse_cost(const CostModel& model, const Partition& a) {
  const Amount size = a.rows.size();
  const Amount whole_bytes = model.bytes(size * size);
  const Estimate inverting = invert_locally_cost(model, size).plus_workspace(size > 1 ? whole_bytes : 0);
  if (a.grid_shape().ranks() == 1) return inverting;
  return replicate_everywhere_cost(model, a) +
         (inverting + by_whole_columns_cost(model, a, {})).plus_workspace(whole_bytes);
}

/// What `solve_off_diagonal` holds.
inline Amount off_diagonal_bytes(const CostModel& model, const Partition& a, Index width) {
  return piece_bytes(model, leading_block(a, a.rows.size(), width)) +
         piece_bytes(model, leading_block(a, width, width));
}

inline Estimate substitution_inverse_cost(const CostModel& model, const Partition& a,
                                          const SubstitutionInversePlan& plan) {
  const Index size = a.rows.size();
  const Estimate small = ceil_div(size, std::min(plan.base, plan.width)) *
                         small_inverse_cost(model, leading_block(a, plan.base, plan.base));
  const Estimate first_panel =
      (plan.product.cost + plan.solve.cost()).plus_workspace(off_diagonal_bytes(model, a, plan.width));
  return size <= plan.base ? small : small + Amount(ceil_div(size, plan.width)) / 2 * first_panel;
}

}  // namespace catrsm::detail
