#pragma once

// The cubes and tiles that the search tries.

#include <catrsm/layout/cube.hpp>
#include <catrsm/layout/distribution.hpp>
#include <catrsm/layout/faces.hpp>

#include <algorithm>
#include <bit>
#include <optional>
#include <vector>

namespace catrsm::detail {

/// Every coarsening of the grid. Then, for a grid that factors badly or a problem too small for it, cubes
/// that move A and may leave ranks idle.
inline std::vector<Cube> cubes_for(Sides grid, const std::optional<Cube>& chosen) {
  if (chosen) return {*chosen};
  const int ranks = grid.ranks();
  std::vector<Cube> cubes;
  for (const int rows : divisors(grid.rows)) {
    for (const int inner : divisors(grid.cols)) cubes.push_back({rows, inner, ranks / (rows * inner)});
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

/// A tile that gives each of `parts` several blocks.
inline Index fine_tile(Index size, int parts) {
  constexpr Index largest = 256;
  return std::clamp(static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(size / 4 / parts))),
                    Index{1}, largest);
}

/// A's own blocks if it has any, and smaller ones if those are too few to share out well.
inline std::vector<Tiling> tilings_for(const Partition& a, const std::vector<Cube>& cubes) {
  const bool regular = a.rows.regular() && a.cols.regular();
  const auto too_coarse = [](const Axis& axis, int parts) {
    return parts > 1 && axis.block() > 1 && 2 * axis.block() * parts > axis.size();
  };
  std::vector<Tiling> tilings;
  for (const Cube& cube : cubes) {
    if (regular) tilings.push_back({cube});
    if (!regular || too_coarse(a.rows, cube.rows) || too_coarse(a.cols, cube.inner)) {
      tilings.push_back(
          {cube, std::min(fine_tile(a.rows.size(), cube.rows), fine_tile(a.cols.size(), cube.inner))});
    }
  }
  return tilings;
}

/// The tile for columns that are to be shared among `parts`: their own blocks if those share out evenly,
/// or already are shared so, and otherwise one block for each part.
inline Index column_tile_for(const Axis& columns, int parts) {
  const Index even = std::max<Index>(1, ceil_div(columns.size(), parts));
  if (!columns.regular()) return even;
  const Index most = columns.dealt_to(parts).most();
  return most <= even + even / (columns.parts() == parts ? 2 : 8) ? 0 : even;
}

/// About half of a size, in whole multiples of `unit` while there are several.
inline Index halved(Index size, Index unit) {
  const Index half = ceil_div(size, 2);
  return half > unit ? round_up(half, unit) : half;
}

}  // namespace catrsm::detail
