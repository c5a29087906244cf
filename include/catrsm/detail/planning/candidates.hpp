#pragma once

// The cubes and the sizes of blocks that the search tries.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <numeric>
#include <vector>

namespace catrsm::detail {

/// Every coarsening of the grid. Then, for a grid that factors badly or a problem too small for it, cubes
/// that move A and may leave ranks idle.
inline List<Cube> cubes_for(GridShape grid) {
  const int ranks = grid.ranks();
  List<Cube> cubes;
  const std::vector<int> widths = divisors(grid.cols);
  for (const int rows : divisors(grid.rows)) {
    for (const int inner : widths) cubes.push_back({rows, inner, ranks / (rows * inner)});
  }
  const auto offer = [&](int rows, int inner) {
    const Cube cube{rows, inner, ranks / rows / inner};
    if (cube.layers > 0 && !coarsens(cube, grid)) cubes.push_back(cube);
  };
  for (int side = 1; side <= ranks / side; side += std::max(1, side / 4)) {
    offer(side, side);
    offer(2 * side, side);
  }
  if (ranks > 1) cubes.push_back({1, 1, 1});
  return cubes;
}

/// A block that gives each of `parts` several blocks.
inline Index fine_block(Index size, int parts) {
  constexpr Index largest = 256;
  return std::clamp(static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(size / 4 / parts))),
                    Index{1}, largest);
}

/// A's own blocks if it has any, and smaller ones if those are too few to share out well.
inline List<CubeLayout> layouts_for(const Partition& a, const List<Cube>& cubes) {
  const bool regular = a.rows.is_block_cyclic() && a.cols.is_block_cyclic();
  const auto too_coarse = [](const IndexDistribution& axis, int parts) {
    return parts > 1 && axis.block() > 1 && 2 * axis.block() * parts > axis.size();
  };
  List<CubeLayout> layouts;
  for (const Cube& cube : cubes) {
    if (regular) layouts.push_back({cube});
    if (!regular || too_coarse(a.rows, cube.rows) || too_coarse(a.cols, cube.inner)) {
      layouts.push_back(
          {cube, std::min(fine_block(a.rows.size(), cube.rows), fine_block(a.cols.size(), cube.inner))});
    }
  }
  return layouts;
}

/// The block for columns that are to be shared among `parts`: their own blocks if those share out
/// evenly, or already are shared so, and otherwise one block for each part.
inline Index column_block_for(const IndexDistribution& columns, int parts) {
  const Index even = std::max<Index>(1, ceil_div(columns.size(), parts));
  if (!columns.is_block_cyclic()) return even;
  const Index most = columns.distributed_over(parts).max_local_size();
  return most <= even + even / (columns.parts() == parts ? 2 : 8) ? 0 : even;
}

/// About half of a size, in whole multiples of `unit` while there are several.
inline Index halved(Index size, Index unit) {
  const Index half = ceil_div(size, 2);
  return half > unit ? round_up(half, unit) : half;
}

/// The diagonal blocks for a sweep of A's face, from the largest down. Each is a multiple or a divisor of a
/// period round the cube. Any other loads the ranks differently in each step, and they wait for each other's
/// lookahead.
inline std::vector<Index> blocks_for(const Partition& face) {
  const Index size = std::max<Index>(1, face.rows.size());
  const Index layout_block = std::min(face.rows.block(), size);
  const int blocks_a_period = std::lcm(face.rows.parts(), face.cols.parts());
  const Index period = layout_block * blocks_a_period;
  std::vector<Index> blocks{size};
  while (blocks.back() > period) blocks.push_back(std::max(halved(blocks.back(), period), period));
  for (const int parts : divisors(blocks_a_period)) {
    if (period / parts < blocks.back()) blocks.push_back(period / parts);
  }
  while (blocks.back() > 1) blocks.push_back(ceil_div(blocks.back(), 2));
  return blocks;
}

}  // namespace catrsm::detail
