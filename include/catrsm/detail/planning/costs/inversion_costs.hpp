#pragma once

// The costs of `recursive_inverse` (algorithms/recursive_inverse.hpp), which is the paper's RecTriInv, of its
// base case (algorithms/inverse_by_columns.hpp), and of the guard that checks its result.

#include <catrsm/detail/accuracy/probes.hpp>
#include <catrsm/detail/algorithms/inverse_by_columns.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Prices `compute_by_whole_columns`. Each rank computes some whole columns of X, at the cost `compute`,
/// and then sends them to the ranks of its column of the grid that store them.
inline Estimate by_whole_columns_cost(const CostModel& model, const Partition& x, const Estimate& compute) {
  if (x.rows.parts() == 1) return compute;
  const Partition columns = with_whole_columns(x);
  const Path within_column{.ranks = x.rows.parts(), .closed = true};
  Estimate sending = move_cost(model, columns, x, within_column, stored_fraction(x));
  // If all rows are in one part, nothing is sent. The workspace still counts, because the plan also serves
  // blocks of this size at other offsets, whose rows may lie in two parts.
  if (x.rows.is_in_one_part()) sending = {.bytes = sending.bytes};
  return (compute + sending).plus_workspace(piece_bytes(model, columns));
}

/// Prices `invert_own_columns`, in which a rank that has all of A computes its own columns of the inverse.
inline Estimate invert_own_columns_cost(const CostModel& model, const Partition& a) {
  const Amount n = a.rows.size();
  const Estimate whole_inverse = invert_locally_cost(model, n);
  const bool computes_all_columns = !has_wide_runs(a.cols) || a.cols.size() <= a.cols.block();
  if (computes_all_columns) return whole_inverse.plus_workspace(model.bytes(n * n));

  // The first part has the longest columns: they start lead·n/2 before the average part's. The work is cubic
  // in their length, so that part has about 1 + 3·lead/2 times the average.
  const Amount lead = Amount(a.cols.period() - a.cols.block()) / n;
  const Amount fraction_of_work = std::min<Amount>(1, (1 + 1.5 * lead) / a.cols.parts());
  // The columns are computed a block at a time, and each block takes a pass over the triangle below it.
  const Estimate passes = model.copy(whole_inverse.flops / a.cols.block());
  const Amount widest_block = std::min<Amount>(n, std::max(a.cols.block(), a.cols.first()));
  return (fraction_of_work * (whole_inverse + passes)).plus_workspace(model.bytes(n * widest_block));
}

/// Prices `invert_from_copy`, which inverts A when every rank already has a copy of it.
inline Estimate invert_from_copy_cost(const CostModel& model, const Partition& a) {
  return by_whole_columns_cost(model, a, invert_own_columns_cost(model, with_whole_columns(a)));
}

/// Prices the base case, lines 2 and 3 of RecTriInv: A is copied to every rank, and inverted from that copy.
inline Estimate whole_inversion_cost(const CostModel& model, const Partition& a) {
  const Amount n = a.rows.size();
  if (a.grid_shape().ranks() == 1) return invert_locally_cost(model, n);
  return replicate_everywhere_cost(model, a) +
         invert_from_copy_cost(model, a).plus_workspace(model.bytes(n * n));
}

/// Prices one level of the recursion, lines 7 to 14 of RecTriInv. The two halves move to their layers, are
/// inverted there side by side at the cost `inverting_half`, and move back. Two products then give
/// Y = L₂₁·X₁₁, which takes `y_bytes`, and X₂₁ = −X₂₂·Y.
inline Estimate halving_cost(const BlocksOnLayers& halves, const Estimate& inverting_half,
                             const InversionLevel& level, Amount y_bytes) {
  const Estimate diagonal_blocks = (2 * halves.cost + inverting_half).plus_workspace(halves.bytes);
  const Estimate products =
      (level.product_with_x11.cost + level.product_with_x22.cost).plus_workspace(y_bytes);
  return diagonal_blocks + products;
}

/// Prices `probed_residual_ratio` (accuracy/inverse_residual.hpp), which compares |A·X·v − v| with
/// |A|·|X|·|v| for a few vectors v.
inline Estimate probe_cost(const CostModel& model, const Partition& a) {
  const GridShape grid = a.grid_shape();
  const Amount vector_entries =
      Amount(std::max(a.rows.max_local_size(), a.cols.max_local_size())) * Probes::count;
  const Amount triangle_entries = stored_fraction(a) * max_local_entries(a);

  // It multiplies by X, |X|, A and |A|. For each product, the vectors are replicated down the columns of the
  // grid, and the results are summed along its rows.
  constexpr int products = 4;
  const int transfers = (grid.rows > 1 ? products : 0) + (grid.cols > 1 ? products : 0);
  const int messages = 5 * ceil_log2(grid.rows) + 4 * ceil_log2(grid.cols) + 3;
  constexpr Amount passes_over_triangle = 6;
  constexpr Amount moves_and_collectives = 12;
  const Estimate cost =
      model.send(messages, transfers * vector_entries) +
      model.arithmetic(products * triangle_entries * Probes::count) +
      model.copy(passes_over_triangle * triangle_entries + moves_and_collectives * CostModel::bookkeeping);

  // At the peak, `probed_residual_ratio` holds 8 arrays of vectors, the product that it calls holds 3, and
  // `reduce` holds 3 more. Some are arrays of magnitudes, which take a word each.
  constexpr Amount most_arrays = 8 + 3 + 3;
  return cost.plus_workspace(most_arrays * vector_entries * std::max<Amount>(model.entry_bytes, word_bytes));
}

/// Prices `guarded_inverse` (accuracy/guarded_inverse.hpp). It keeps a copy of A, inverts by the plan, checks
/// the result, and has all ranks agree on a verdict.
inline Estimate guarded_inverse_cost(const CostModel& model, const Partition& a, const InversionPlan& plan) {
  // An inversion that never halves is substitution. Its check is only one pass that looks for overflow.
  const Estimate check = plan.levels.empty() ? model.copy(max_local_entries(a)) : probe_cost(model, a);
  const Estimate agreement = model.send(ceil_log2(a.grid_shape().ranks()), 0);
  return (plan.cost + check + agreement).plus_workspace(piece_bytes(model, a));
}

}  // namespace catrsm::detail
