#pragma once

// How the operands of a product C += A·B are distributed over a cube.
//
// A rank of the cube has coordinates (x, y, z), along the sides that Cube calls `rows`, `inner` and
// `layers`. The rows of A are distributed over x, the columns of A over y, and the columns of B and C over
// z. All three distributions are block-cyclic. A plan usually keeps the blocks that the user's matrices
// have, because on a cube that coarsens the grid (see grid_shape.hpp), A can then be replicated without
// moving it first.

#include <catrsm/cube.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// A cube, and the sizes of the blocks in which matrices are distributed over it.
struct CubeLayout {
  /// As a block size, this value keeps the blocks that the operand already has.
  static constexpr Index own_blocks = IndexDistribution::same_blocks;

  Cube cube;
  Index block = own_blocks;         ///< The block size for both the rows and the columns of A.
  Index column_block = own_blocks;  ///< The block size for the columns of B and C.

  /// Returns the partition of A on one layer of the cube.
  Partition distribute_a(const Partition& a) const {
    return {a.rows.distributed_over(cube.rows, block), a.cols.distributed_over(cube.inner, block)};
  }

  /// Returns the distribution of the columns of B and C over the layers.
  IndexDistribution distribute_columns(const IndexDistribution& columns) const {
    return columns.distributed_over(cube.layers, column_block);
  }

  /// Returns the distribution of A with a copy on every layer. The cube is made of the ranks of A's 2D grid.
  Distribution face_of(const Distribution& a) const { return {distribute_a(a), a.rank_map.as_cube(cube)}; }
};

/// Returns the block size for A on a cube: `own_blocks` if A is block-cyclic. A layout that is a table of
/// owners has no blocks to keep, so it gets blocks of 1.
inline Index block_for_cube(const Partition& a) {
  const bool has_blocks = a.rows.is_block_cyclic() && a.cols.is_block_cyclic();
  return has_blocks ? CubeLayout::own_blocks : 1;
}

/// Returns the distribution in which every rank of A's grid holds the whole of A.
inline Distribution replicated_everywhere(const Distribution& a) {
  const Cube one_rank_per_layer{.rows = 1, .inner = 1, .layers = a.rank_map.grid_shape().ranks()};
  return CubeLayout{.cube = one_rank_per_layer, .block = block_for_cube(a)}.face_of(a);
}

}  // namespace catrsm::detail
