#pragma once

// The cost of the pipelined solve, which is in algorithms/pipelined_trsm.hpp.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/operand.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns the most consecutive indices that one part holds.
inline Index longest_run(const IndexDistribution& indices) {
  if (indices.parts() == 1) return indices.size();
  if (indices.is_block_cyclic()) return std::min(indices.size(), std::max(indices.block(), indices.first()));
  Index longest = 0;
  for (Index i = 0; i < indices.size(); i = indices.run_end(i))
    longest = std::max(longest, indices.run_end(i) - i);
  return longest;
}

/// Returns the pipeline's plan for a triangle, with panels of `width` columns.
inline PipelinedPlan pipeline_for(const Partition& a, Index width) {
  return {a.grid_shape(), std::max<Index>(1, std::min(longest_run(a.rows), longest_run(a.cols))), width};
}

/// Returns the cost of all the panels of B.
inline Estimate pipelined_cost(const CostModel& model, const SolveProblem& problem,
                               const PipelinedPlan& plan) {
  const Partition& a = problem.a;
  const auto [rows, cols] = plan.grid;
  const Index size = problem.size();
  const Index width = plan.width;
  // If the rows and the columns change owners at different places, each of those places ends a tile.
  const bool has_ragged_tiles =
      rows > 1 && cols > 1 && (a.rows.block() != a.cols.block() || a.rows.first() != a.cols.first());
  const Amount tiles = has_ragged_tiles ? ceil_div(size, a.rows.block()) + ceil_div(size, a.cols.block())
                                        : ceil_div(size, plan.tile);
  const Amount mean_tile = Amount(size) / std::max<Amount>(tiles, 1);

  // These are the messages that a tile adds to the critical path, as fitted to the simulator. The partial
  // sums go along a row of the grid to the tile's owner, and about half of them come early. The tile's
  // answer goes down a column of the grid, to the next row first. So only the last tile's way down counts
  // in full.
  constexpr int most_rows_that_delay = 4;
  const Amount along_row = Amount(cols - 1) * (Amount(rows + 1) / (2 * rows) + Amount(1) / cols);
  const Amount down_column = rows > 1 ? Amount(std::min(rows, most_rows_that_delay)) / 2 : 0;
  const Amount messages = tiles * std::max(along_row, down_column) + std::max(0, rows - 2);

  // No more than two columns of the grid work at once, and all wait for the product that the next tile needs.
  const Amount columns_in_sequence = Amount(size) / std::min(cols, 2);
  const Amount products_waited_for = tiles * std::max(0, rows * cols - 2) / (rows * cols);
  Estimate panel = model.send(messages, messages * mean_tile * width) +
                   tiles * apply_triangle_cost(model, mean_tile, width) +
                   products_waited_for * multiply_add_cost(model, mean_tile, mean_tile, width) +
                   multiply_add_cost(model, a.rows.max_local_size(), columns_in_sequence, width, 0.5);

  const Partition sums{a.rows, IndexDistribution::whole(width)};
  const Operand& b = problem.b;
  if (b.on_transposed_grid || !b.cols.is_in_one_part() || !b.rows.matches(a.rows))
    panel += 2 * move_cost(model, b.leading_block(size, width), sums, {rows * cols});
  const Amount inbox_and_answer = (Amount(plan.tile) * cols + a.cols.max_local_size()) * width;
  return ceil_div(b.cols.size(), width) *
         panel.plus_workspace(piece_bytes(model, sums) + model.bytes(inbox_and_answer));
}

}  // namespace catrsm::detail
