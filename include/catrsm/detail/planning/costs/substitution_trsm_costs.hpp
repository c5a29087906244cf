#pragma once

// The costs of the sweep that substitutes.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/planning/costs/collective_costs.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/sweep_costs.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The constructor.
inline void add_substitution_setup(const SweepCosts& sweep, SetupCost& setup) {
  if (!sweep.plan.replicates_first) return;
  const Partition& a = sweep.problem.a;
  const Index block = sweep.plan.block;
  const Amount on_a_rank = max_local_entries(leading_block(a, a.rows.size(), block));
  const Estimate band = allgather_cost(sweep.model, sweep.alignment.anywhere.ranks,
                                       Amount(a.rows.size()) * block / 2, on_a_rank);
  setup.add(
      sweep.in_one_batch(sweep.steps, replicate_everywhere_cost(sweep.model, leading_block(a, block, block)),
                         band.words),
      sweep.model.bytes(sweep.steps * block * block));
  sweep.add_setup(setup);
}

/// Fetching a diagonal block in its own step.
inline Estimate get_block_cost(const SweepCosts& sweep) {
  const CostModel& model = sweep.model;
  const Index size = sweep.plan.block;
  const Estimate everywhere = replicate_everywhere_cost(model, leading_block(sweep.problem.a, size, size));
  if (!sweep.plan.in_place || sweep.cube.rows == 1) return everywhere;
  const Amount half = Amount(size) * (size + 1) / 2;  // along_row
  return (allgather_cost(model, sweep.cube.inner * sweep.cube.layers, half, half) + model.copy(2 * half))
      .plus_workspace(std::max(everywhere.bytes, model.bytes(6 * half)));
}

inline Estimate substitution_cost(const SweepCosts& sweep) {
  const CostModel& model = sweep.model;
  const SolvePlan& plan = sweep.plan;
  const Cube& cube = sweep.cube;
  const int ranks = sweep.alignment.anywhere.ranks;
  const Partition columns{IndexDistribution::whole(plan.block),
                          sweep.faces.c.cols.distributed_over(ranks_of(cube))};
  const Partition rhs = sweep.rows_of(sweep.rhs);
  const Partition x = sweep.rows_of(sweep.x);
  const bool gets_blocks = !plan.replicates_first && ranks > 1;
  const Amount block_bytes = gets_blocks ? model.bytes(Amount(plan.block) * plan.block) : 0;
  const Amount solved_bytes = has_one_rank_per_layer(cube) ? 0 : piece_bytes(model, columns);

  Estimate spread;
  Estimate last;
  if (cube.rows > 1) spread += move_cost(model, rhs, columns, {ranks, cube.inner == 1});
  if (cube.inner > 1) spread += move_cost(model, columns, x, {ranks, cube.rows == 1});
  if (cube.rows > 1 && cube.inner == 1) {
    spread += model.copy(max_local_entries(columns));
    if (!plan.in_place) last = move_cost(model, columns, x, {ranks, true}).plus_workspace(solved_bytes);
  }
  // In place, there is still room to spread a block that straddles two rows, as one of a submatrix may.
  const Estimate solve =
      apply_triangle_cost(model, plan.block, (plan.in_place ? rhs : columns).cols.max_local_size()) +
      (plan.in_place ? Estimate{}.plus_workspace(spread.bytes) : spread);

  const Partition b_face = sweep.rows_of(sweep.faces.b);
  const bool x_in_shares =
      !plan.in_place || (cube.inner == 1 && sweep.x.matches(sweep.faces.b.split_like(sweep.x, cube.rows)));
  const Amount x_bytes = cube.rows == 1 && x_in_shares ? 0 : piece_bytes(model, b_face);
  Estimate between;
  if (cube.inner > 1)
    between +=
        reduce_cost(model, sweep.rows_of(sweep.faces.c), cube.inner, rhs, {}).plus_workspace(block_bytes);
  if (x_bytes > 0) {
    between += replicate_cost(model, plan.in_place || cube.inner > 1 ? x : columns, b_face, cube.rows,
                              sweep.alignment.unless(x_in_shares))
                   .plus_workspace(solved_bytes);
  }
  const Estimate steps = sweep.run(solve.plus_workspace(solved_bytes + block_bytes), between, x_bytes,
                                   gets_blocks ? get_block_cost(sweep) : Estimate{});
  return sweep.all_panels(steps + last, sweep.alignment.c_in_shares(sweep.b));
}

}  // namespace catrsm::detail
