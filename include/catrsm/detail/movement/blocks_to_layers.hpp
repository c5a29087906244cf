// Diagonal blocks are inverted side by side, each on a layer of its own.
#pragma once

#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>

#include <iterator>

namespace catrsm::detail {

/// Copies of blocks that share a grid, dealt round the layers into which it splits.
template <class T, class Context>
Batch<T> distribute_to_layers(const Context& context, const Batch<T>& blocks, const CubeLayout& layers) {
  const RankMap cube = blocks.front().rank_map().as_cube(layers.cube);
  Batch<T> dealt;
  for (const Distributed<T>& block : blocks) {
    const int layer = static_cast<int>(std::ssize(dealt) % layers.cube.layers);
    dealt.push_back(block.uninitialized_on({layers.distribute_a(block.distribution), cube.layer(layer)}));
  }
  detail::move(context, blocks, dealt);
  return dealt;
}

}  // namespace catrsm::detail
