#pragma once

// The costs of checking the residuals of a solve.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// The costs of BlockResiduals, with each block's rows shared among `parts` ranks of its layer.
struct ResidualCosts {
  ResidualCosts(const CostModel& model, const BlocksOnLayers& blocks, int parts)
      : layout{{parts, 1, blocks.dealt.grid_shape().ranks() / parts}}, blocks_a_layer(blocks.blocks_a_layer) {
    const IndexDistribution& rows = blocks.dealt.rows;
    if (parts > rows.parts() && 2 * rows.block() * parts > rows.size())
      layout.block = fine_block(rows.size(), parts);
    face = layout.of_a(blocks.dealt);
    const Amount fill = stored_fraction(face);
    bytes = blocks_a_layer * piece_bytes(model, face);
    const Alignment alignment(model, blocks.dealt, rows, layout);
    setup = (blocks_a_layer *
             (alignment.get_a(blocks.dealt, fill) + model.copy(2 * fill * max_local_entries(face))))
                .plus_workspace(bytes);
  }

  /// Of a block's rows of B, as they are checked.
  Partition piece(const IndexDistribution& columns, Index column_block) const {
    return {face.rows, columns.distributed_over(layout.cube.layers, column_block)};
  }

  /// The products and the tests, for all of a layer's blocks.
  Estimate judge_blocks(const CostModel& model, const Partition& piece) const {
    const Partition x{piece.rows.distributed_over(1), piece.cols};
    Estimate each = multiply_add_cost(model, face.rows.max_local_size(), face.cols.size(),
                                      piece.cols.max_local_size(), stored_fraction(face)) +
                    small_triangles_cost(model, face.rows.max_local_size(), piece.cols.max_local_size()) +
                    model.copy(2 * (max_local_entries(piece) + max_local_entries(x)));
    if (layout.cube.rows > 1) each += replicate_cost(model, piece, x, layout.cube.rows, {});
    return (blocks_a_layer * each)
        .plus_workspace(layout.cube.rows > 1 ? blocks_a_layer * piece_bytes(model, x) : 0);
  }

  CubeLayout layout;
  Amount blocks_a_layer;
  Partition face;
  Amount bytes;  ///< that the copies take
  Estimate setup;
};

}  // namespace catrsm::detail
