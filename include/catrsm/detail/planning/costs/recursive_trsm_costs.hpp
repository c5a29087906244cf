#pragma once

// The costs of the recursive solve.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The costs of lines 1 to 4, for one panel of B. With layers of one rank, they are those of lines 6 to 9.
struct LayerSplit {
  LayerSplit(const CostModel& model, const Partition& a, const Operand& b, CubeLayout cut) : layout(cut) {
    const Cube& cube = layout.cube;
    layout.column_block = column_block_for(b.cols, cube.layers * cube.inner);
    const Alignment alignment(model, a, b.cols, layout);
    const Partition shares = alignment.faces.c.split_by_cols(cube.inner);
    layer_a = alignment.faces.a;
    // The layers' columns start at different ranks, so this one starts where it gives the most.
    const IndexDistribution& all = shares.cols;
    layer_b = {shares.rows, IndexDistribution(alignment.faces.c.cols.max_local_size(), cube.inner,
                                              all.block(), std::max(all.first(), all.block()), 0)};
    if (!alignment.a_stays())
      get_a.add(alignment.get_a(a, stored_fraction(layer_a)), piece_bytes(model, layer_a));
    if (alignment.c_in_shares(b)) return;
    move_b = 2 * move_cost(model, b, shares, alignment.near_c(b));
    b_bytes = piece_bytes(model, shares);
    shared_words = std::clamp<Amount>(model.words(max_local_entries(b) - max_local_entries(shares)), 0,
                                      move_b.words / 2);
  }

  /// All the panels, each of which costs `solve`. Ranks that solve alone do so while other panels move.
  Estimate all_panels(const CostModel& model, Amount panels, const Estimate& solve) const {
    Estimate all = panels * (move_b + solve).plus_workspace(b_bytes);
    if (panels <= 1 || !has_one_rank_per_layer(layout.cube)) return all;
    all.words -= (panels - 1) * shared_words;
    return overlapped(all, (panels - 1) * std::min(model.waiting(move_b), solve.seconds))
        .plus_workspace(b_bytes + move_b.bytes);
  }

  CubeLayout layout;
  Partition layer_a;
  Partition layer_b;
  SetupCost get_a;
  Estimate move_b;
  Amount b_bytes = 0;
  Amount shared_words = 0;  ///< that a rank with more than its share sends while it receives as many
};

/// `solve_by_columns`, for all of B at once.
inline Estimate base_case_cost(const CostModel& model, const LayerSplit& base) {
  const Estimate solve = apply_triangle_cost(model, base.layer_a.rows.size(), base.layer_b.cols.size());
  return base.get_a.cost + base.all_panels(model, 1, solve).plus_workspace(base.get_a.held);
}

}  // namespace catrsm::detail
