#pragma once

// The cost of the pipelined solve.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>

namespace catrsm::detail {

/// For an A whose axes are both regular, on several ranks.
inline SolvePlan tile_by_tile_plan(const CostModel& model, const SolveProblem& problem) {
  const Partition& a = problem.a;
  const auto [rows, cols] = a.grid_shape();
  const Index size = problem.size();
  const Index width = problem.b.cols.size();
  const auto longest_run = [&](const IndexDistribution& axis) {
    return axis.parts() == 1 ? size : std::min(size, std::max(axis.block(), axis.first()));
  };
  const Index tile = std::min(longest_run(a.rows), longest_run(a.cols));
  const bool has_ragged_tiles =
      rows > 1 && cols > 1 && (a.rows.block() != a.cols.block() || a.rows.first() != a.cols.first());
  const Amount tiles = (has_ragged_tiles ? ceil_div(size, a.rows.block()) + ceil_div(size, a.cols.block())
                                         : ceil_div(size, tile));
  // Steps run as a pipeline. About half of a row's terms are early, and an answer goes to the next row first,
  // so only the last tile's way down its column counts in full.
  const Amount along = Amount(cols - 1) * (Amount(rows + 1) / (2 * rows) + Amount(1) / cols);
  const Amount down = rows > 1 ? Amount(std::min(rows, 4)) / 2 : 0;
  const Amount messages = tiles * std::max(along, down) + std::max(0, rows - 2);
  const Amount each = Amount(size) / tiles;
  // No more than two columns of the grid work at once, and all wait for the next tile's own product.
  const Amount columns_each = Amount(size) / std::min(cols, 2);
  const Amount waited_for = tiles * (rows * cols - 2) / (rows * cols);
  Estimate cost = model.send(messages, messages * each * width) +
                  tiles * apply_triangle_cost(model, each, width) +
                  waited_for * multiply_add_cost(model, each, each, width) +
                  multiply_add_cost(model, a.rows.max_local_size(), columns_each, width, 0.5);
  const Partition sums{a.rows, IndexDistribution::whole(width)};
  const Operand& b = problem.b;
  if (b.on_transposed_grid || !b.cols.is_in_one_part() || !b.rows.matches(a.rows))
    cost += 2 * move_cost(model, b, sums, {rows * cols});

  SolvePlan plan{Algorithm::substitution, {{rows, cols, 1}}, tile, width};
  plan.tile_by_tile = true;
  plan.solve = cost.plus_workspace(piece_bytes(model, sums) +
                                   model.bytes((Amount(tile) * cols + a.cols.max_local_size()) * width));
  return plan;
}

}  // namespace catrsm::detail
