#pragma once

// The choice and the cost of a layer for each diagonal block.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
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

namespace catrsm::detail {

/// Products are quickest on a square layer. On a row, ranks that solve for their own columns have the fewest.
enum class LayerShape { square, row };

/// A cube with a layer for each of `blocks` diagonal blocks like `block`. Layers that coarsen the grid
/// get their blocks in a small all-to-all, so they are worth leaving a few idle.
inline CubeLayout layers_for(const Partition& block, Index blocks, LayerShape shape) {
  const GridShape grid = block.grid_shape();
  const int wanted = static_cast<int>(std::min<Index>(blocks, grid.ranks()));
  const GridShape even =
      shape == LayerShape::row ? GridShape{1, grid.ranks() / wanted} : squarest(grid.ranks() / wanted);
  Cube layers{even.rows, even.cols, wanted};
  const auto rating = [&](const Cube& cube) {
    return std::array{cube.layers, shape == LayerShape::row ? 0 : std::abs(cube.rows - cube.inner),
                      cube.rows};
  };
  for (const Cube& cube : cubes_for(grid)) {
    if (!coarsens(cube, grid) || cube.layers < wanted || 2 * cube.layers > 3 * wanted) continue;
    if (!coarsens(layers, grid) || rating(cube) < rating(layers)) layers = cube;
  }
  const auto reaches_all = [](const IndexDistribution& axis, int parts) {
    return axis.is_block_cyclic() && (parts == 1 || axis.block() * parts <= axis.size());
  };
  const bool keeps_blocks = reaches_all(block.rows, layers.rows) && reaches_all(block.cols, layers.inner);
  return {layers, keeps_blocks ? 0 : fine_block(block.rows.size(), std::max(layers.rows, layers.inner))};
}

/// The plan and the cost of that, for A's diagonal blocks of `size` rows.
struct BlocksOnLayers {
  BlocksOnLayers(const CostModel& model, const Partition& a, Index size,
                 LayerShape shape = LayerShape::square)
      : blocks(ceil_div(a.rows.size(), size)),
        layers(layers_for(leading_block(a, size, size), blocks, shape)) {
    const Partition block = leading_block(a, size, size);
    dealt = layers.distribute_a(block);
    blocks_a_layer = Amount(ceil_div(blocks, layers.cube.layers));
    bytes = blocks_a_layer * piece_bytes(model, dealt);
    const Amount on_grid = std::min(Amount(blocks) * max_local_entries(block),
                                    Amount(a.rows.max_local_size()) * Amount(block.cols.max_local_size()));
    const Amount blocks_held =
        std::min(Amount(blocks), Amount(ceil_div(a.rows.max_local_size(), block.rows.max_local_size()) + 1));
    const Amount partners =
        std::max(std::min(blocks_held, Amount(layers.cube.layers)) * partner_count(block, dealt),
                 partner_count(dealt, block));
    cost =
        move_cost(model, partners, on_grid, blocks_a_layer * max_local_entries(dealt), stored_fraction(block),
                  {a.grid_shape().ranks(), coarsens(layers.cube, a.grid_shape()) && layers.block == 0});
  }

  Index blocks;
  CubeLayout layers;
  Partition dealt;  ///< one block on its layer
  Amount blocks_a_layer = 0;
  Amount bytes = 0;  ///< that those take on a rank
  Estimate cost;     ///< of dealing them, or of collecting them
};

}  // namespace catrsm::detail
