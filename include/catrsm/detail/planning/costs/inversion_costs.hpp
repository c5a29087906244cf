#pragma once

// The costs of a recursive inversion.

#include <catrsm/detail/accuracy/probes.hpp>
#include <catrsm/detail/algorithms/inverse_by_columns.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// What that adds to the cost of `compute`.
inline Estimate by_whole_columns_cost(const CostModel& model, const Partition& x, const Estimate& compute) {
  if (x.rows.parts() == 1) return compute;
  const Partition columns = with_whole_columns(x);
  const Estimate sending = move_cost(model, columns, x, {x.rows.parts(), true}, stored_fraction(x));
  // The plan also serves blocks of this size at other offsets, whose rows may not be in one part.
  const Estimate foreseen = x.rows.is_in_one_part() ? Estimate{}.plus_workspace(sending.bytes) : sending;
  return (compute + foreseen).plus_workspace(piece_bytes(model, columns));
}

inline Estimate invert_own_columns_cost(const CostModel& model, const Partition& a) {
  const Amount size = a.rows.size();
  const Estimate whole = invert_locally_cost(model, size);
  if (!has_wide_runs(a.cols) || a.cols.size() <= a.cols.block())
    return whole.plus_workspace(model.bytes(size * size));
  // The first part has the longest columns.
  const Amount lead = Amount(a.cols.period() - a.cols.block()) / size;
  const Amount share = std::min<Amount>(1, (1 + 1.5 * lead) / a.cols.parts());
  return (share * (whole + model.copy(whole.flops / a.cols.block())))
      .plus_workspace(model.bytes(size * std::min<Amount>(size, std::max(a.cols.block(), a.cols.first()))));
}

inline Estimate invert_from_copy_cost(const CostModel& model, const Partition& a) {
  return by_whole_columns_cost(model, a, invert_own_columns_cost(model, with_whole_columns(a)));
}

/// Lines 2 and 3.
inline Estimate whole_inversion_cost(const CostModel& model, const Partition& a) {
  const Amount size = a.rows.size();
  if (a.grid_shape().ranks() == 1) return invert_locally_cost(model, size);
  return replicate_everywhere_cost(model, a) +
         invert_from_copy_cost(model, a).plus_workspace(model.bytes(size * size));
}

/// Lines 7 to 14, where inverting each of the halves costs `below`, and Y takes `y_bytes`.
inline Estimate halving_cost(const BlocksOnLayers& halves, const Estimate& below, const InversionLevel& level,
                             Amount y_bytes) {
  return (2 * halves.cost + below).plus_workspace(halves.bytes) +
         (level.product_with_x11.cost + level.product_with_x22.cost).plus_workspace(y_bytes);
}

inline Estimate probe_cost(const CostModel& model, const Partition& a) {
  const auto [rows, cols] = a.grid_shape();
  const Amount face = Amount(std::max(a.rows.max_local_size(), a.cols.max_local_size())) * Probes::count;
  const Amount stored = stored_fraction(a) * max_local_entries(a);
  const int passes = (rows > 1 ? 4 : 0) + (cols > 1 ? 4 : 0);
  // At its peak, `probed_residual_ratio` holds 8 arrays of that size, `multiply_with_abs_product` 3, and
  // `reduce` 3 more.
  constexpr Amount most_faces = 8 + 3 + 3;
  return (model.send(5 * ceil_log2(rows) + 4 * ceil_log2(cols) + 3, passes * face) +
          model.arithmetic(4 * stored * Probes::count) + model.copy(6 * stored + 12 * CostModel::bookkeeping))
      .plus_workspace(most_faces * face * std::max<Amount>(model.entry_bytes, word_bytes));
}

inline Estimate guarded_inverse_cost(const CostModel& model, const Partition& a, const InversionPlan& plan) {
  const Estimate check = plan.levels.empty() ? model.copy(max_local_entries(a)) : probe_cost(model, a);
  return (plan.cost + check + model.send(ceil_log2(a.grid_shape().ranks()), 0))
      .plus_workspace(piece_bytes(model, a));
}

}  // namespace catrsm::detail
