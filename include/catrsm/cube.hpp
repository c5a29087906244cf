#pragma once

#include <catrsm/index.hpp>

#include <compare>

namespace catrsm {

/// A 3D grid for a product A·B: the paper's p₁ × p₁ × p₂, with sides that may differ. Each layer holds
/// a copy of A on a `rows` × `inner` grid, and takes its own share of B's columns.
struct Cube {
  int rows = 1;    ///< the ranks among which A's rows are shared
  int inner = 1;   ///< and A's columns
  int layers = 1;  ///< and B's columns

  auto operator<=>(const Cube&) const = default;
};

namespace detail {

/// The sides of a 2D grid.
struct GridShape {
  int rows = 1;
  int cols = 1;

  int ranks() const { return rows * cols; }
};

/// The rectangle of exactly these ranks that is nearest to square, no taller than wide.
inline GridShape squarest(int ranks) {
  const auto all = divisors(ranks);
  const int rows = all[(all.size() - 1) / 2];
  return {rows, ranks / rows};
}

inline int ranks_of(const Cube& cube) { return cube.rows * cube.inner * cube.layers; }

/// Whether each layer is one rank.
inline bool has_one_rank_per_layer(const Cube& cube) { return cube.rows == 1 && cube.inner == 1; }

/// Whether the cube is the grid itself, seen coarser: its layers then interleave, and an allgather across
/// them is all that a matrix on the grid needs.
inline bool coarsens(const Cube& cube, GridShape grid) {
  return grid.rows % cube.rows == 0 && grid.cols % cube.inner == 0 && ranks_of(cube) == grid.ranks();
}

}  // namespace detail
}  // namespace catrsm
