#pragma once

// `distribute_to_layers` gives each diagonal block a smaller grid of its own, so that the blocks can be
// inverted side by side.
//
// This one move does the work of the scatter and the all-to-all in the paper's Diagonal-Inverter, and of
// the redistribution to two halves of the grid in its RecTriInv.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>

#include <cstddef>

namespace catrsm::detail {

/// Returns copies of the blocks, each on one layer of the cube in `layout`.
///
/// On entry, every block is spread over the same 2D grid. That grid is regarded as the cube, and the copy
/// of block i lies on the ranks of layer i mod `layout.cube.layers` alone.
template <class T, class Context>
Batch<T> distribute_to_layers(const Context& context, const Batch<T>& blocks, const CubeLayout& layout) {
  CATRSM_EXPECTS(!blocks.empty());
  const RankMap cube = blocks.front().rank_map().as_cube(layout.cube);
  Batch<T> copies;
  for (std::size_t i = 0; i < blocks.size(); ++i) {
    const int layer = static_cast<int>(i % layout.cube.layers);
    const Distribution on_layer{layout.distribute_a(blocks[i].distribution), cube.layer(layer)};
    copies.push_back(blocks[i].uninitialized_on(on_layer));
  }
  detail::move(context, blocks, copies);
  return copies;
}

}  // namespace catrsm::detail
