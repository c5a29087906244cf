#pragma once

// The costs of the sweep by substitution. The line numbers are those of algorithms/substitution_trsm.hpp.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/collective_costs.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/sweep_costs.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns the setup with the constructor of SubstitutionTriangle appended.
inline SetupCost with_substitution_setup(SetupCost setup, const SweepCosts& sweep) {
  if (sweep.plan.replication == Replication::in_each_step) return setup;
  const CostModel& model = sweep.model;
  const Partition& a = sweep.problem.a;
  const Index block = sweep.plan.block;
  // Together, the diagonal blocks are spread over the ranks about as evenly as one block column is.
  const Amount on_one_rank = max_local_entries(leading_block(a, a.rows.size(), block));
  const Estimate all_blocks =
      allgather_cost(model, sweep.alignment.anywhere.ranks, Amount(a.rows.size()) * block / 2, on_one_rank);
  const Estimate one_block = replicate_everywhere_cost(model, leading_block(a, block, block));
  setup.add(sweep.in_one_batch(sweep.steps, one_block, all_blocks.words),
            model.bytes(sweep.steps * block * block));
  return sweep.with_panels_replicated(setup);
}

/// Returns the cost of line 1, if each step fetches its own diagonal block.
inline Estimate fetch_block_cost(const SweepCosts& sweep, const SubstitutionPlan& plan) {
  const CostModel& model = sweep.model;
  const Estimate to_all_ranks =
      replicate_everywhere_cost(model, leading_block(sweep.problem.a, plan.block, plan.block));
  if (plan.solved_by == SolvedBy::all_ranks || sweep.cube.rows == 1) return to_all_ranks;
  const Amount triangle = Amount(plan.block) * (plan.block + 1) / 2;
  const Estimate along_row = allgather_cost(model, sweep.cube.inner * sweep.cube.layers, triangle, triangle) +
                             model.copy(2 * triangle);
  // Six triangles are about three whole blocks: a moved copy, the allgather's buffer, and the result.
  return along_row.plus_workspace(std::max(to_all_ranks.bytes, model.bytes(6 * triangle)));
}

/// Returns the cost of the sweep, for all the panels of B.
inline Estimate substitution_cost(const SweepCosts& sweep, const SubstitutionPlan& plan) {
  const CostModel& model = sweep.model;
  const Cube& cube = sweep.cube;
  const int ranks = sweep.alignment.anywhere.ranks;
  const bool stays_in_row = plan.solved_by == SolvedBy::owning_row;
  const bool fetches_blocks = plan.replication == Replication::in_each_step && ranks > 1;
  const Partition whole_columns{IndexDistribution::whole(plan.block),
                                sweep.faces.c.cols.distributed_over(ranks_of(cube))};
  const Partition rhs = sweep.rows_of(sweep.rhs);
  const Partition x = sweep.rows_of(sweep.x);
  const Amount block_bytes = fetches_blocks ? model.bytes(Amount(plan.block) * plan.block) : 0;
  const Amount columns_bytes = has_one_rank_per_layer(cube) ? 0 : piece_bytes(model, whole_columns);

  // These are the move of line 3, and the move that starts line 5.
  Estimate moves;
  Estimate last_move;
  if (cube.rows > 1)
    moves += move_cost(model, rhs, whole_columns, {.ranks = ranks, .closed = cube.inner == 1});
  if (cube.inner > 1) moves += move_cost(model, whole_columns, x, {.ranks = ranks, .closed = cube.rows == 1});
  if (cube.rows > 1 && cube.inner == 1) {
    // The allgather of line 5 does that move's work, in every step but the last.
    moves += model.copy(max_local_entries(whole_columns));
    if (!stays_in_row)
      last_move =
          move_cost(model, whole_columns, x, {.ranks = ranks, .closed = true}).plus_workspace(columns_bytes);
  }
  // A block that stays in its row of the cube takes no moves. But a block of a submatrix may straddle two
  // rows, and must then move after all. So the workspace of the moves still counts.
  if (stays_in_row) moves = Estimate{}.plus_workspace(moves.bytes);
  const Amount my_columns = (stays_in_row ? rhs : whole_columns).cols.max_local_size();
  const Estimate line_4 = apply_triangle_cost(model, plan.block, my_columns);

  const Partition x_face = sweep.rows_of(sweep.faces.b);
  const bool x_is_in_shares =
      !stays_in_row || (cube.inner == 1 && sweep.x.matches(sweep.faces.b.split_like(sweep.x, cube.rows)));
  const Amount x_bytes = cube.rows == 1 && x_is_in_shares ? 0 : piece_bytes(model, x_face);
  Estimate lines_2_and_5;
  if (cube.inner > 1)
    lines_2_and_5 +=
        reduce_cost(model, sweep.rows_of(sweep.faces.c), cube.inner, rhs, {}).plus_workspace(block_bytes);
  if (x_bytes > 0) {
    const Partition& source = stays_in_row || cube.inner > 1 ? x : whole_columns;
    lines_2_and_5 +=
        replicate_cost(model, source, x_face, cube.rows, sweep.alignment.move_unless(x_is_in_shares))
            .plus_workspace(columns_bytes);
  }

  const Estimate loop =
      sweep.all_steps({.fetch_block = fetches_blocks ? fetch_block_cost(sweep, plan) : Estimate{},
                       .solve_block = (line_4 + moves).plus_workspace(columns_bytes + block_bytes),
                       .sum_and_spread = lines_2_and_5,
                       .answer_bytes = x_bytes});
  const bool rhs_is_b = sweep.alignment.c_in_shares(sweep.b);
  return sweep.all_panels(loop + last_move, rhs_is_b ? RhsArrival::already_there : RhsArrival::move);
}

}  // namespace catrsm::detail
