#pragma once

// The costs of the iterative solve.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/planning/costs/collective_costs.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/residual_costs.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/planning/costs/sweep_costs.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// `BlockResiduals::judge`.
inline Estimate judge_cost(const SweepCosts& sweep, const ResidualCosts& guard) {
  const CostModel& model = sweep.model;
  const Partition piece = guard.piece(sweep.rhs.cols, sweep.plan.guard_column_block);
  const Amount layers = sweep.plan.diagonal->deal.layers.cube.layers;
  const Amount received = guard.blocks_a_layer * max_local_entries(piece);
  Estimate cost = guard.judge_blocks(model, piece) + model.send(ceil_log2(sweep.alignment.anywhere.ranks), 0);
  const Amount x_bytes = guard.layout.cube.rows > 1 ? guard.layout.cube.rows * model.bytes(received) : 0;
  for (const Partition* whole : {&sweep.x, &sweep.rhs}) {
    const Partition rows = sweep.rows_of(*whole);
    const Amount blocks_held = ceil_div(whole->rows.max_local_size(), rows.rows.max_local_size());
    const Amount partners =
        std::max(std::min(blocks_held, layers) * partner_count(rows, piece), partner_count(piece, rows));
    cost += move_cost(model, partners, max_local_entries(*whole), received, 1, sweep.alignment.anywhere)
                .plus_workspace(x_bytes);
  }
  return cost.plus_workspace(2 * model.bytes(received));
}

inline Estimate iterative_cost(const SweepCosts& sweep) {
  const CostModel& model = sweep.model;
  const Cube& cube = sweep.cube;
  const Partition b_face = sweep.rows_of(sweep.faces.b);
  const Partition c_face = sweep.rows_of(sweep.faces.c);
  const Amount rows = sweep.block.cols.max_local_size();
  const Amount inner = sweep.block.rows.max_local_size();
  Estimate block =
      multiply_add_cost(model, rows, inner, c_face.cols.max_local_size(), stored_fraction(sweep.block)) +
      small_triangles_cost(model, std::min(rows, inner), c_face.cols.max_local_size()) +
      model.copy(max_local_entries(b_face));
  block.bytes = has_one_rank_per_layer(cube)
                    ? 0
                    : 4 * model.bytes(std::max(max_local_entries(b_face), max_local_entries(c_face)));
  const Estimate sums = allreduce_cost(model, c_face, cube.inner, sweep.rows_of(sweep.rhs)) +
                        allreduce_cost(model, b_face, cube.rows, sweep.rows_of(sweep.x));
  Estimate ends;  // The first step has nothing to sum, and the last nothing to spread.
  if (cube.inner > 1) {
    ends += sweep.plan.b_starts_sums
                ? allreduce_cost(model, c_face, cube.inner, sweep.rows_of(sweep.rhs))
                : replicate_cost(model, sweep.rows_of(sweep.rhs), c_face, cube.inner, {});
  }
  if (cube.rows > 1) ends += reduce_cost(model, b_face, cube.rows, sweep.rows_of(sweep.x), {});
  ends.bytes = 0;

  Estimate guard;
  if (const ResidualCosts* residuals = sweep.plan.guard()) {
    // A refinement is not foreseen, but there is room for it.
    block = block.plus_workspace(sweep.get_a(sweep.plan.block).bytes +
                                 piece_bytes(model, sweep.rows_of(sweep.rhs)));
    guard = judge_cost(sweep, *residuals);
  }
  const Amount x_bytes = cube.rows == 1 ? 0 : piece_bytes(model, b_face);
  return sweep.all_panels(sweep.run(block, sums, x_bytes) + ends + guard, false);
}

/// The constructor, and `try_out` if the solver is prepared.
inline void add_iterative_setup(const SweepCosts& sweep, SetupCost& setup) {
  const CostModel& model = sweep.model;
  const auto& [deal, guard, inversion] = *sweep.plan.diagonal;
  setup.add(deal.cost.plus_workspace(deal.bytes), 0);
  if (guard) setup.add(guard->setup.plus_workspace(deal.bytes), guard->bytes);
  setup.add((deal.blocks_a_layer * inversion.cost).plus_workspace(deal.bytes), 0);

  const Partition face = sweep.block.transposed();
  const Partition shares = face.split_like(deal.dealt, sweep.cube.layers);
  const Amount fill = stored_fraction(face);
  const Amount all = sweep.steps * max_local_entries(face);
  const Amount layers = std::min<Amount>(sweep.steps, deal.layers.cube.layers);
  const Amount partners =
      std::max(partner_count(deal.dealt, shares), layers * partner_count(shares, deal.dealt));
  Estimate place =
      move_cost(model, partners, deal.blocks_a_layer * max_local_entries(deal.dealt),
                sweep.steps * max_local_entries(shares), fill, sweep.alignment.anywhere) +
      allgather_cost(model, sweep.cube.layers, fill * all, sweep.steps * fill * max_local_entries(shares)) +
      model.copy(fill * all);
  place.bytes = 2 * (model.bytes(all) + deal.bytes);
  setup.add(place, model.bytes(all));
  sweep.add_setup(setup);
  if (!guard || !sweep.problem.prepared) return;

  if (!sweep.alignment.a_stays())
    setup.add(Estimate{}.plus_workspace(sweep.steps * sweep.get_a(sweep.plan.block).bytes), model.bytes(all));
  const SolveProblem one_column{sweep.problem.a, sweep.problem.b.leading_block(sweep.problem.size(), 1)};
  SolvePlan narrow = sweep.plan;
  narrow.width = 1;
  setup.add(iterative_cost({model, one_column, narrow}) + sweep.steps * sweep.get_a(sweep.plan.block), 0);
}

}  // namespace catrsm::detail
