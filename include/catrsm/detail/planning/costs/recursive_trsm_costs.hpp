#pragma once

// The costs of the paper's Rec-TRSM. The line numbers are those of algorithms/recursive_trsm.hpp.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/operand.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The costs of lines 1 to 3, which give each layer a copy of A and its own columns of one panel of B. If
/// each layer is one rank, they are also those of lines 6, 7 and 9.
struct LayerSplit {
  LayerSplit(const CostModel& model, const Partition& a, const Operand& b, const CubeLayout& layout_of_a)
      : layout(layout_of_a) {
    const Cube& cube = layout.cube;
    layout.column_block = column_block_for(b.cols, cube.layers * cube.inner);
    const Alignment alignment(model, a, b.cols, layout);
    const Partition shares = alignment.faces.c.split_by_cols(cube.inner);
    layer_a = alignment.faces.a;
    // The layers' columns start at different places within a block. The layer that is priced starts with a
    // whole block, since that gives a rank the most columns.
    const Index first_block = std::max(shares.cols.first(), shares.cols.block());
    layer_b = {shares.rows, IndexDistribution(alignment.faces.c.cols.max_local_size(), cube.inner,
                                              shares.cols.block(), first_block, 0)};
    if (!alignment.a_stays())
      replicate_a.add(alignment.get_a(a, stored_fraction(layer_a)), piece_bytes(model, layer_a));
    if (alignment.c_in_shares(b)) return;
    move_b = 2 * move_cost(model, b, shares, alignment.path_to_c_face(b));
    b_bytes = piece_bytes(model, shares);
    const Amount surplus_words = model.words(max_local_entries(b) - max_local_entries(shares));
    two_way_words = std::clamp<Amount>(surplus_words, 0, move_b.words / 2);
  }

  /// Returns the cost of all the panels, each of which costs `solve` on its layer.
  Estimate all_panels(const CostModel& model, Amount panels, const Estimate& solve) const {
    Estimate all = panels * (move_b + solve).plus_workspace(b_bytes);
    if (panels <= 1 || !has_one_rank_per_layer(layout.cube)) return all;
    // A rank that is a layer by itself solves for one panel while the previous one leaves and the next one
    // arrives. It needs room for those two.
    all.words -= (panels - 1) * two_way_words;
    return overlapped(all, (panels - 1) * std::min(model.waiting(move_b), solve.seconds))
        .plus_workspace(b_bytes + move_b.bytes);
  }

  CubeLayout layout;
  Partition layer_a;  ///< This is the partition of A on each layer.
  Partition layer_b;  ///< This is the partition of the fullest layer's columns of B.
  SetupCost replicate_a;
  Estimate move_b;  ///< This is the cost of moving a panel to the layers and back.
  Amount b_bytes = 0;
  /// A rank may hold this many more words of a panel of B than it solves for. It sends those of one panel
  /// while it receives those of another, so they count only once.
  Amount two_way_words = 0;
};

/// Returns the cost of lines 6 to 9, for all of B at once.
inline Estimate base_case_cost(const CostModel& model, const LayerSplit& base) {
  const Estimate line_8 = apply_triangle_cost(model, base.layer_a.rows.size(), base.layer_b.cols.size());
  return base.replicate_a.cost + base.all_panels(model, 1, line_8).plus_workspace(base.replicate_a.held);
}

}  // namespace catrsm::detail
