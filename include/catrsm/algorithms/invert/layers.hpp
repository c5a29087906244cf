// Diagonal blocks are inverted side by side, each on a layer of its own.
#pragma once

#include <catrsm/distribution/candidates.hpp>
#include <catrsm/movement/move.hpp>

namespace catrsm::detail {

/// Products are quickest on a square layer. On a row, ranks that solve for their own columns have the fewest.
enum class LayerShape { square, row };

/// A cube with a layer for each of `blocks` diagonal blocks like `block`. Layers that coarsen the grid
/// get their blocks in a small all-to-all, so they are worth leaving a few idle.
inline CubeLayout layers_for(const Partition& block, Index blocks, LayerShape shape) {
  const Sides grid = block.sides();
  const int wanted = static_cast<int>(std::min<Index>(blocks, grid.ranks()));
  const Sides even =
      shape == LayerShape::row ? Sides{1, grid.ranks() / wanted} : squarest(grid.ranks() / wanted);
  Cube layers{even.rows, even.cols, wanted};
  const auto rating = [&](const Cube& cube) {
    return std::array{cube.layers, shape == LayerShape::row ? 0 : std::abs(cube.rows - cube.inner),
                      cube.rows};
  };
  for (const Cube& cube : cubes_for(grid)) {
    if (!coarsens(cube, grid) || cube.layers < wanted || 2 * cube.layers > 3 * wanted) continue;
    if (!coarsens(layers, grid) || rating(cube) < rating(layers)) layers = cube;
  }
  const auto reaches_all = [](const Axis& axis, int parts) {
    return axis.regular() && (parts == 1 || axis.block() * parts <= axis.size());
  };
  const bool keeps_blocks = reaches_all(block.rows, layers.rows) && reaches_all(block.cols, layers.inner);
  return {layers, keeps_blocks ? 0 : fine_block(block.rows.size(), std::max(layers.rows, layers.inner))};
}

/// Copies of blocks that share a grid, dealt round the layers into which it splits.
template <class T, class Net>
Batch<T> deal(const Net& net, const Batch<T>& blocks, const CubeLayout& layers) {
  const Placement cube = blocks.front().placement().as_cube(layers.cube);
  Batch<T> dealt;
  for (const Distributed<T>& block : blocks) {
    const int layer = static_cast<int>(std::ssize(dealt) % layers.cube.layers);
    dealt.push_back(block.room_on({layers.of_a(block.distribution), cube.layer(layer)}));
  }
  detail::move(net, blocks, dealt);
  return dealt;
}

/// The plan and the cost of that, for A's diagonal blocks of `size` rows.
struct BlocksOnLayers {
  BlocksOnLayers(const CostModel& model, const Partition& a, Index size,
                 LayerShape shape = LayerShape::square)
      : blocks(ceil_div(a.rows.size(), size)), layers(layers_for(corner(a, size, size), blocks, shape)) {
    const Partition block = corner(a, size, size);
    dealt = layers.of_a(block);
    blocks_a_layer = Amount(ceil_div(blocks, layers.cube.layers));
    bytes = blocks_a_layer * piece_bytes(model, dealt);
    const Amount on_grid =
        std::min(Amount(blocks) * entries(block), Amount(a.rows.most()) * Amount(block.cols.most()));
    const Amount blocks_held =
        std::min(Amount(blocks), Amount(ceil_div(a.rows.most(), block.rows.most()) + 1));
    const Amount partners =
        std::max(std::min(blocks_held, Amount(layers.cube.layers)) * fan(block, dealt), fan(dealt, block));
    cost = move_cost(model, partners, on_grid, blocks_a_layer * entries(dealt), triangle_fill(block),
                     {a.sides().ranks(), coarsens(layers.cube, a.sides()) && layers.block == 0});
  }

  Index blocks;
  CubeLayout layers;
  Partition dealt;  ///< one block on its layer
  Amount blocks_a_layer = 0;
  Amount bytes = 0;  ///< that those take on a rank
  Estimate cost;     ///< of dealing them, or of collecting them
};

}  // namespace catrsm::detail
