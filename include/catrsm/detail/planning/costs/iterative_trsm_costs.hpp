#pragma once

// The costs of the paper's It-Inv-TRSM and of its guard. The line numbers are those of
// algorithms/iterative_trsm.hpp.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/collective_costs.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/residual_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/costs/sweep_costs.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>

#include <algorithm>

namespace catrsm::detail {

/// A plan of the Diagonal-Inverter, with the cost of moving the blocks to its layers.
struct PricedDiagonal {
  BlocksOnLayers on_layers;
  DiagonalPlan plan;
};

/// Returns the cost of lines 2 to 9 for all the panels of B, with the guard's checks.
inline Estimate iterative_cost(const SweepCosts& sweep, const IterativePlan& plan) {
  const CostModel& model = sweep.model;
  const Cube& cube = sweep.cube;
  const Partition x_face = sweep.rows_of(sweep.faces.b);
  const Partition rhs_face = sweep.rows_of(sweep.faces.c);
  const Partition x_shares = sweep.rows_of(sweep.x);
  const Partition rhs_shares = sweep.rows_of(sweep.rhs);

  // The inverse lies transposed, so its local rows are the block's local columns.
  const Amount rows = sweep.block.cols.max_local_size();
  const Amount depth = sweep.block.rows.max_local_size();
  const Amount width = rhs_face.cols.max_local_size();
  Estimate line_4 = multiply_add_cost(model, rows, depth, width, stored_fraction(sweep.block)) +
                    small_triangles_cost(model, std::min(rows, depth), width) +
                    model.copy(max_local_entries(x_face));
  // While it sums, a step holds B(S), X̄, and the collective's buffers for each.
  constexpr int faces_held = 4;
  const Amount larger_face = std::max(max_local_entries(x_face), max_local_entries(rhs_face));
  line_4.bytes = has_one_rank_per_layer(cube) ? 0 : faces_held * model.bytes(larger_face);

  const Estimate line_8 = allreduce_cost(model, rhs_face, cube.inner, rhs_shares);
  const Estimate line_5 = allreduce_cost(model, x_face, cube.rows, x_shares);

  // The first step has line 2 in the place of line 8, and the last step has only half of line 5.
  const bool starts_as_sums = plan.rhs_start == RhsStart::as_partial_sums;
  Estimate first_and_last;
  if (cube.inner > 1)
    first_and_last += starts_as_sums ? line_8 : replicate_cost(model, rhs_shares, rhs_face, cube.inner, {});
  if (cube.rows > 1) first_and_last += reduce_cost(model, x_face, cube.rows, x_shares, {});
  first_and_last.bytes = 0;

  Estimate guard;
  if (plan.is_guarded()) {
    // The time of a refinement is not counted, but there must be room for its block and its residual.
    line_4 = line_4.plus_workspace(sweep.fetch_panel(plan.block).bytes + piece_bytes(model, rhs_shares));
    guard = residual_check_cost(sweep, plan);
  }
  const Estimate loop = sweep.all_steps({.fetch_block = {},
                                         .solve_block = line_4,
                                         .sum_and_spread = line_8 + line_5,
                                         .answer_bytes = cube.rows == 1 ? 0 : piece_bytes(model, x_face)});
  const bool stays_on_rank = starts_as_sums || sweep.alignment.c_in_shares(sweep.b);
  return sweep.all_panels(loop + first_and_last + guard,
                          stays_on_rank ? RhsArrival::local_copy : RhsArrival::move);
}

/// Returns the entries that the inverses take on a rank of the cube.
inline Amount entries_of_inverses(const SweepCosts& sweep) {
  return sweep.steps * max_local_entries(sweep.block.transposed());
}

/// Returns the cost of `replicate_inverses` (algorithms/diagonal_inverter.hpp).
inline Estimate replicate_inverses_cost(const SweepCosts& sweep, const BlocksOnLayers& on_layers) {
  const CostModel& model = sweep.model;
  const Partition face = sweep.block.transposed();
  const Partition shares = face.split_like(on_layers.block_on_layer, sweep.cube.layers);
  const Amount stored = stored_fraction(face);
  const Amount all = entries_of_inverses(sweep);
  const Amount layers = std::min<Amount>(sweep.steps, on_layers.layers.cube.layers);
  const Amount partners = std::max(partner_count(on_layers.block_on_layer, shares),
                                   layers * partner_count(shares, on_layers.block_on_layer));
  Estimate cost =
      move_cost(model, partners, on_layers.blocks_per_layer * max_local_entries(on_layers.block_on_layer),
                sweep.steps * max_local_entries(shares), stored, sweep.alignment.anywhere) +
      allgather_cost(model, sweep.cube.layers, stored * all,
                     sweep.steps * stored * max_local_entries(shares)) +
      model.copy(stored * all);
  cost.bytes = 2 * (model.bytes(all) + on_layers.bytes);
  return cost;
}

/// Returns the setup with GuardedIterativeTrsm::try_out appended. That costs about as much as a solve for one
/// column, and must have room to replicate the diagonal blocks.
inline SetupCost with_trial_solve(SetupCost setup, const SweepCosts& sweep, IterativePlan plan) {
  const CostModel& model = sweep.model;
  const Estimate fetch_block = sweep.fetch_panel(plan.block);
  if (!sweep.alignment.a_stays())
    setup.add(Estimate{}.plus_workspace(sweep.steps * fetch_block.bytes),
              model.bytes(entries_of_inverses(sweep)));
  const SolveProblem one_column{sweep.problem.a, sweep.problem.b.leading_block(sweep.problem.size(), 1)};
  plan.width = 1;
  setup.add(iterative_cost({model, one_column, plan}, plan) + sweep.steps * fetch_block, 0);
  return setup;
}

/// Returns the setup with line 1 appended, and all else that comes before the first panel of B.
inline SetupCost with_iterative_setup(SetupCost setup, const SweepCosts& sweep, const IterativePlan& plan,
                                      const BlocksOnLayers& on_layers) {
  const CostModel& model = sweep.model;
  setup.add(on_layers.cost.plus_workspace(on_layers.bytes), 0);
  if (plan.is_guarded()) {
    const GuardCopies copies(sweep.problem.a, plan.block, plan.diagonal);
    setup.add(copies.setup_cost(model).plus_workspace(on_layers.bytes), copies.bytes(model));
  }
  setup.add((on_layers.blocks_per_layer * plan.diagonal.inversion.cost).plus_workspace(on_layers.bytes), 0);
  setup.add(replicate_inverses_cost(sweep, on_layers), model.bytes(entries_of_inverses(sweep)));
  setup = sweep.with_panels_replicated(setup);
  return plan.is_guarded() && sweep.problem.is_prepared() ? with_trial_solve(setup, sweep, plan) : setup;
}

}  // namespace catrsm::detail
