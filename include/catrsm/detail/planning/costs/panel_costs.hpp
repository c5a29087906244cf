#pragma once

// The costs of the algorithms that update a triangle a panel at a time.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/panel_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The costs that they share.
struct PanelCosts {
  PanelCosts(const CostModel& prices, const Partition& given, const PanelPlan& chosen)
      : model(prices),
        a(given),
        block(chosen.block),
        cube(chosen.layout.cube),
        alignment(model, a, a.cols, chosen.layout) {}

  const CostModel& model;
  const Partition& a;
  Index block;
  Cube cube;
  Alignment alignment;
  const Faces& faces = alignment.faces;
  bool in_place = alignment.c_stays({a});

  /// The bytes of a panel of so many rows, on both of its faces.
  Amount on_faces(Index rows) const {
    return piece_bytes(model, leading_block(faces.a, rows, block)) +
           piece_bytes(model, leading_block(faces.b, block, rows));
  }

  /// Messages, and then an update of so many rows, which a like step's messages will hide.
  Estimate with_update(const Estimate& moves, Index rows) const {
    const Partition c = leading_block(faces.c, rows, rows);
    const Amount inner = leading_block(faces.a, 0, block).cols.max_local_size();
    const Estimate update = multiply_into_triangle_cost(model, c.rows.max_local_size(), inner,
                                                        c.cols.max_local_size(), stored_fraction(c));
    const Amount waiting =
        fillable_seconds(model, moves, c.rows.max_local_size(), inner, c.cols.max_local_size());
    const bool has_next_step = block < a.rows.size() / 2;
    return overlapped(moves + update + model.copy(2 * CostModel::bookkeeping),
                      has_next_step ? std::min(waiting, update.seconds) : 0);
  }

  /// The sum of `step(rows)`, for rows from `most` down by a block at a time. A few steps stand for the
  /// others.
  Estimate all_steps(Index most, const auto& step) const {
    const Index steps = ceil_div(most, block);
    const Index samples = std::min<Index>(steps, 4);
    Estimate all = steps > samples ? Estimate{}.plus_workspace(step(most).bytes) : Estimate{};
    for (Index sample = 0; sample < samples; ++sample)
      all +=
          Amount(steps) / samples * step(most - ((2 * sample + 1) * steps - samples) * block / (2 * samples));
    return all;
  }

  /// With the partial sums, if A cannot hold them itself.
  Estimate with_sums(const Estimate& all) const {
    return in_place
               ? all
               : (all + model.copy(max_local_entries(faces.c))).plus_workspace(piece_bytes(model, faces.c));
  }
};

/// Of replicating a block, factoring it and agreeing. A broadcast is not foreseen, but there is room for it.
inline Estimate factor_everywhere_cost(const CostModel& model, const Partition& a) {
  const Amount rows = a.rows.size();
  const int rounds = ceil_log2(a.grid_shape().ranks());
  // All meet here, so each waits for the bookkeeping of the slowest.
  const Estimate check =
      model.send(rounds, 0) + model.copy(rows * rows / 2 + 4 * rounds * CostModel::bookkeeping);
  return replicate_everywhere_cost(model, a) +
         (factor_locally_cost(model, rows) + check).plus_workspace(model.bytes(3 * (rows + 1) * rows));
}

inline Estimate cholesky_cost(const PanelCosts& panels) {
  const CostModel& model = panels.model;
  const Partition& a = panels.a;
  const Faces& faces = panels.faces;
  const Cube& cube = panels.cube;
  const Index block = panels.block;
  const Index size = a.rows.size();
  const Path anywhere = panels.alignment.anywhere;
  if (anywhere.ranks == 1 && block == size) return factor_locally_cost(model, size);

  const Partition a11 = leading_block(a, block, block);
  const Estimate diagonal = factor_everywhere_cost(model, a11);
  const Amount l11_bytes = model.bytes(Amount(block) * block);
  const auto step = [&](Index rows) {
    const Partition a21 = leading_block(a, rows, block);
    const Partition l21 = leading_block(
        {faces.a.rows.distributed_over(ranks_of(cube)), IndexDistribution::whole(block)}, rows, block);
    const Amount l21_bytes = piece_bytes(model, l21);
    Estimate moves;
    if (!panels.in_place) {
      const Partition sums = leading_block(faces.c, block, block);
      moves += reduce_triangle_cost(model, sums, cube.inner, a11, anywhere, stored_fraction(sums)) +
               reduce_cost(model, leading_block(faces.c, rows, block), cube.inner, a21, anywhere) +
               move_cost(model, l21, a21, anywhere).plus_workspace(l21_bytes + panels.on_faces(rows));
    }
    if (!panels.in_place || cube.layers > 1)
      moves += move_cost(model, a21, l21, {anywhere.ranks, panels.in_place}).plus_workspace(l21_bytes) +
               model.copy(max_local_entries(a21));
    const Partition a_face = leading_block(faces.a, rows, block);
    const Partition b_face = leading_block(faces.b, block, rows);
    moves += replicate_cost(model, l21, a_face, cube.layers, panels.alignment.unless(cube.inner == 1))
                 .plus_workspace(l21_bytes);
    const bool b_in_shares = cube.inner == 1 && (cube.rows == 1 || cube.layers == 1) &&
                             l21.transposed().matches(b_face.split_like(l21.transposed(), cube.rows));
    moves += replicate_cost(model, l21.transposed(), b_face, cube.rows, panels.alignment.unless(b_in_shares))
                 .plus_workspace(l21_bytes + piece_bytes(model, a_face));
    const Estimate solve = apply_triangle_cost(model, block, l21.rows.max_local_size());
    return (panels.with_update(moves, rows).plus_workspace(l11_bytes) + solve +
            Estimate{}.plus_workspace(diagonal.bytes + piece_bytes(model, a21) + l21_bytes))
        .plus_workspace(panels.on_faces(rows) + l21_bytes);
  };
  const Index left_over = size % block;
  const Estimate last =
      left_over > 0 ? factor_everywhere_cost(model, leading_block(a, left_over, left_over)) : Estimate{};
  return panels.with_sums(Amount(size / block) * diagonal + last + panels.all_steps(size - block, step));
}

inline Estimate lauum_cost(const PanelCosts& panels) {
  const CostModel& model = panels.model;
  const Faces& faces = panels.faces;
  const Alignment& alignment = panels.alignment;
  const auto step = [&](Index cols) {
    const Operand panel{leading_block(panels.a, panels.block, cols)};
    const Partition a_face = leading_block(faces.a, cols, panels.block);
    const Partition b_face = leading_block(faces.b, panels.block, cols);
    const bool in_shares = panels.in_place && panel.matches(b_face.split_like(panel, panels.cube.rows));
    Estimate moves = model.copy(2 * max_local_entries(panel));
    if (alignment.anywhere.ranks > 1) {
      moves += replicate_cost(model, panel.transposed(), a_face, panels.cube.layers, alignment.anywhere) +
               replicate_cost(model, panel, b_face, panels.cube.rows, alignment.unless(in_shares))
                   .plus_workspace(piece_bytes(model, a_face));
    }
    return panels.with_update(moves, cols)
        .plus_workspace(2 * piece_bytes(model, panel) + panels.on_faces(cols));
  };
  Estimate all = panels.all_steps(panels.a.rows.size(), step);
  if (!panels.in_place) {
    all += reduce_triangle_cost(model, faces.c, panels.cube.inner, panels.a, alignment.near_c({panels.a}),
                                stored_fraction(faces.c));
  }
  return panels.with_sums(all);
}

}  // namespace catrsm::detail
