#pragma once

// The cost of `lauum` (algorithms/lauum.hpp), which overwrites a lower triangle X with that of Xᴴ·X. Each of
// its steps takes a panel P of X's rows, and adds Pᴴ·P to the partial sums.

#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/panel_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Prices one step, whose panel has `cols` columns.
inline Estimate lauum_step_cost(const PanelCosts& panels, Index cols) {
  const CostModel& model = panels.model;
  const Alignment& alignment = panels.alignment;
  const Partition panel = leading_block(panels.a, panels.block, cols);

  // The panel is copied out of X, and its place there is set to zero.
  Estimate communication = model.copy(2 * max_local_entries(panel));
  if (alignment.anywhere.ranks > 1) {
    // Pᴴ is replicated on A's face, and P on B's.
    const Partition a_face = leading_block(panels.faces.a, cols, panels.block);
    const Partition b_face = leading_block(panels.faces.b, panels.block, cols);
    const bool in_shares = panels.in_place && panel.matches(b_face.split_like(panel, panels.cube.rows));
    const Estimate get_adjoint =
        replicate_cost(model, panel.transposed(), a_face, panels.cube.layers, alignment.anywhere);
    const Estimate get_panel =
        replicate_cost(model, panel, b_face, panels.cube.rows, alignment.move_unless(in_shares));
    communication += get_adjoint + get_panel.plus_workspace(piece_bytes(model, a_face));
  }
  // The workspace has two panels, since the previous step's deferred product still holds its own panel, and
  // its copies of Pᴴ and P on the faces.
  return panels.with_update(communication, cols)
      .plus_workspace(2 * piece_bytes(model, panel) + panels.bytes_on_faces(cols));
}

/// Prices all the steps, and the one reduction of the partial sums that follows them.
inline Estimate lauum_cost(const PanelCosts& panels) {
  const Partition& x = panels.a;
  Estimate cost = panels.all_steps(x.rows.size(), [&](Index cols) { return lauum_step_cost(panels, cols); });
  if (!panels.in_place) {
    const Partition& sums = panels.faces.c;
    cost += reduce_triangle_cost(panels.model, sums, panels.cube.inner, x,
                                 panels.alignment.path_to_c_face({x}), stored_fraction(sums));
  }
  return panels.with_partial_sums(cost);
}

}  // namespace catrsm::detail
