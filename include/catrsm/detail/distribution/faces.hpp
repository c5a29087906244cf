#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// A cube, and the blocks in which matrices are dealt over it. A block of 0 keeps an operand's own blocks.
struct CubeLayout {
  Cube cube;
  Index block = 0;         ///< for both axes of A
  Index column_block = 0;  ///< for the columns of B and C

  Partition of_a(const Partition& a) const {
    return {a.rows.distributed_over(cube.rows, block), a.cols.distributed_over(cube.inner, block)};
  }
  IndexDistribution of_columns(const IndexDistribution& columns) const {
    return columns.distributed_over(cube.layers, column_block);
  }

  /// A on the cube that is made of its own grid, with a copy on every layer.
  Distribution face_of(const Distribution& a) const { return {of_a(a), a.rank_map.as_cube(cube)}; }
};

/// Where the three matrices of C += A·B must be for rank (x, y, z) of a cube to do its part.
struct Faces {
  Distribution a;  ///< A[x, y], the same for every z
  Distribution b;  ///< B[y, z], the same for every x
  Distribution c;  ///< terms of C[x, z], to be summed over y

  static Faces around(const Distribution& a, const IndexDistribution& columns) {
    return {a,
            {{a.cols, columns}, a.rank_map.permuted(1, 2, 0)},
            {{a.rows, columns}, a.rank_map.permuted(0, 2, 1)}};
  }

  /// For the product of a block of A with the matching rows of B.
  Faces block(Range rows, Range inner) const {
    const Range columns{0, c.cols.size()};
    return {a.block(rows, inner), b.block(inner, columns), c.block(rows, columns)};
  }

  /// For the way back, B += A⁻¹·C, in which rank (x, y, z) holds A⁻¹[y, x].
  Faces reversed() const { return {a.transposed(), c, b}; }
};

/// The block that keeps A's blocks, if it has any.
inline Index block_for_cube(const Partition& a) {
  return a.rows.is_block_cyclic() && a.cols.is_block_cyclic() ? 0 : 1;
}

/// The whole of A on every rank of its grid.
inline Distribution replicated_everywhere(const Distribution& a) {
  return CubeLayout{{1, 1, a.rank_map.grid_shape().ranks()}, block_for_cube(a)}.face_of(a);
}

}  // namespace catrsm::detail
