#pragma once

// The search for how an iterative solve inverts its diagonal blocks, and how its guard lays out their copies.
// The answer is the same for every cube of the sweep, so it is found once for each size of block.

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/inversion_costs.hpp>
#include <catrsm/detail/planning/costs/iterative_trsm_costs.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/residual_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/inversion_search.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns what a way to handle the diagonal blocks adds to one solve. The moves to and from the sweep's cube
/// are left out, since they are much the same for every way.
inline Estimate diagonal_cost(const CostModel& model, const SolveProblem& problem, Index block,
                              const PricedDiagonal& diagonal) {
  const BlocksOnLayers& on_layers = diagonal.on_layers;
  Estimate on_each_layer = on_layers.blocks_per_layer * diagonal.plan.inversion.cost;
  Amount seconds_of_check = 0;
  if (diagonal.plan.guard_layout) {
    const GuardCopies copies(problem.a, block, diagonal.plan);
    on_each_layer = copies.setup_cost(model) + on_each_layer.plus_workspace(copies.bytes(model));
    const Index k = std::max<Index>(1, problem.b.cols.size());
    const Partition residuals =
        copies.residuals(IndexDistribution::whole(k), ceil_div(k, copies.layout.cube.layers));
    seconds_of_check = copies.test_cost(model, residuals).seconds;
  }
  Estimate cost = problem.share_of_setup() * (on_layers.cost + on_each_layer.plus_workspace(on_layers.bytes));
  cost.seconds += seconds_of_check;
  return cost;
}

/// Returns the best way to handle diagonal blocks of `block` rows, within `budget` bytes if any way fits.
/// `inversion_block` is the user's, or 0.
inline PricedDiagonal plan_diagonal(const CostModel& model, const SolveProblem& problem, Index block,
                                    Amount budget, Index inversion_block) {
  if (problem.is_prepared()) budget -= piece_bytes(model, problem.a);  // A Solver keeps its own copy of A.
  const bool guarded = problem.inverses == Inverses::guarded;
  const auto candidate = [&](const BlocksOnLayers& on_layers, int guard_row_parts) {
    PricedDiagonal made{on_layers, {.layers = on_layers.layers}};
    if (guarded) made.plan.guard_layout = guard_layout_for(on_layers.block_on_layer, guard_row_parts);
    return made;
  };
  const BlocksOnLayers on_squares(model, problem.a, block, LayerShape::square);
  PricedDiagonal best = candidate(on_squares, 1);
  const auto offer = [&](const PricedDiagonal& other) {
    // The other half of the budget is left for the sweep.
    if (model.prefers(diagonal_cost(model, problem, block, other), diagonal_cost(model, problem, block, best),
                      budget / 2))
      best = other;
  };

  // The more ranks share the rows of the guard's copy, the less each needs of the block, and the more of X.
  const int ranks_per_layer = on_squares.block_on_layer.grid_shape().ranks();
  for (const int row_parts : {on_squares.block_on_layer.rows.parts(), ranks_per_layer}) {
    if (guarded && row_parts > 1) offer(candidate(on_squares, row_parts));
  }
  const Amount guard_bytes = guarded ? GuardCopies(problem.a, block, best.plan).bytes(model) : 0;
  best.plan.inversion = plan_inversion(model, on_squares.block_on_layer,
                                       budget - (on_squares.bytes + guard_bytes), inversion_block);
  const bool must_halve = inversion_block > 0 && inversion_block < block;
  if (ranks_per_layer == 1 || must_halve) return best;

  // The alternative does not halve the block, and gives each rank all of its layer's block. One copy then
  // serves the guard and the inversion.
  const BlocksOnLayers on_rows(model, problem.a, block, LayerShape::row);
  PricedDiagonal unhalved = candidate(on_rows, 1);
  const Estimate inverting = guarded ? invert_from_copy_cost(model, on_rows.block_on_layer)
                                     : whole_inversion_cost(model, on_rows.block_on_layer);
  unhalved.plan.inversion = {.levels = {}, .base = block, .cost = inverting};
  offer(unhalved);
  return best;
}

}  // namespace catrsm::detail
