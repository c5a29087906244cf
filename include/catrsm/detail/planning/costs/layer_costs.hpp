#pragma once

// Diagonal blocks are inverted side by side, each on its own layer of the grid. This file chooses those
// layers, and prices `distribute_to_layers` (movement/blocks_to_layers.hpp), which takes the blocks there.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <array>
#include <cstdlib>

namespace catrsm::detail {

/// The shape of the grid that a layer should have.
enum class LayerShape {
  square,  ///< This is best for the products of a recursive inversion.
  row      ///< This is best if each rank solves for its own columns of the inverse: it gets the fewest.
};

/// Returns a cube with about one layer for each of this many blocks, or for each rank if those are fewer.
///
/// It prefers a cube that coarsens the grid, even if up to a third of its layers are idle, because such a
/// cube gets its blocks by all-to-alls within small groups.
inline Cube cube_with_layer_per_block(GridShape grid, Index blocks, LayerShape shape) {
  CATRSM_EXPECTS(blocks >= 1);
  const int wanted = static_cast<int>(std::min<Index>(blocks, grid.ranks()));
  const int ranks_per_layer = grid.ranks() / wanted;
  const GridShape layer =
      shape == LayerShape::row ? GridShape{1, ranks_per_layer} : squarest(ranks_per_layer);

  // Coarsenings are compared by the number of layers, then by distance from a square, and then by height.
  const auto penalty = [&](const Cube& cube) {
    const int distance_from_square = shape == LayerShape::row ? 0 : std::abs(cube.rows - cube.inner);
    return std::array{cube.layers, distance_from_square, cube.rows};
  };
  Cube best{layer.rows, layer.cols, wanted};
  for (const Cube& cube : possible_cubes(grid)) {
    const bool has_about_enough_layers = cube.layers >= wanted && 2 * cube.layers <= 3 * wanted;
    if (!coarsens(cube, grid) || !has_about_enough_layers) continue;
    if (!coarsens(best, grid) || penalty(cube) < penalty(best)) best = cube;
  }
  return best;
}

/// Returns the layers for this many diagonal blocks, each of which is partitioned like `block`. A block keeps
/// its layout's block size if that gives every rank of its layer some entries.
inline CubeLayout layers_for(const Partition& block, Index blocks, LayerShape shape) {
  const Cube cube = cube_with_layer_per_block(block.grid_shape(), blocks, shape);
  const auto reaches_all_parts = [](const IndexDistribution& indices, int parts) {
    return indices.is_block_cyclic() && (parts == 1 || indices.block() * parts <= indices.size());
  };
  if (reaches_all_parts(block.rows, cube.rows) && reaches_all_parts(block.cols, cube.inner))
    return {.cube = cube};
  return {.cube = cube, .block = fine_block(block.rows.size(), std::max(cube.rows, cube.inner))};
}

/// Where the diagonal blocks of A go, and what it costs to take them there.
struct BlocksOnLayers {
  /// Plans for diagonal blocks of order `size`.
  BlocksOnLayers(const CostModel& model, const Partition& a, Index size,
                 LayerShape shape = LayerShape::square)
      : blocks(ceil_div(a.rows.size(), size)),
        layers(layers_for(leading_block(a, size, size), blocks, shape)),
        block_on_layer(layers.distribute_a(leading_block(a, size, size))),
        blocks_per_layer(ceil_div(blocks, layers.cube.layers)),
        bytes(blocks_per_layer * piece_bytes(model, block_on_layer)),
        cost(distribution_cost(model, a, leading_block(a, size, size))) {}

  Index blocks;              ///< A has this many diagonal blocks.
  CubeLayout layers;         ///< The blocks go to the layers of this cube in turn.
  Partition block_on_layer;  ///< This is the partition of one block on its layer.
  Amount blocks_per_layer;   ///< No layer gets more blocks than this.
  Amount bytes;              ///< A rank holds this many bytes of its layer's blocks.
  Estimate cost;             ///< It costs this to move all blocks to their layers, or to move them back.

 private:
  Estimate distribution_cost(const CostModel& model, const Partition& a, const Partition& block) const {
    // A rank may have entries of every block, but it cannot have more rows of them than it has rows of A.
    const Amount sent = std::min(Amount(blocks) * max_local_entries(block),
                                 Amount(a.rows.max_local_size()) * Amount(block.cols.max_local_size()));
    const Amount received = blocks_per_layer * max_local_entries(block_on_layer);

    const Amount blocks_held =
        std::min(Amount(blocks), Amount(ceil_div(a.rows.max_local_size(), block.rows.max_local_size()) + 1));
    const Amount receivers =
        std::min(blocks_held, Amount(layers.cube.layers)) * partner_count(block, block_on_layer);
    const Amount senders = partner_count(block_on_layer, block);

    const Path path{.ranks = a.grid_shape().ranks(),
                    .closed = coarsens(layers.cube, a.grid_shape()) && layers.block == 0};
    return move_cost(model, std::max(receivers, senders), sent, received, stored_fraction(block), path);
  }
};

}  // namespace catrsm::detail
