#pragma once

// Where the three matrices of a product C += A·B must be on a cube.
//
// Rank (x, y, z) computes the term A[x, y]·B[y, z] of C[x, z], where M[p, q] is the piece of M with the rows
// of part p and the columns of part q. Each matrix thus depends on two of the three coordinates. It is
// distributed over that *face* of the cube, and is replicated along the third side.
//
// For example, take 4 × 4 matrices in blocks of 1 on a 2 × 2 × 2 cube. Rank (1, 0, 1) has:
//
//           rows    columns    the other rank with the same rows and columns
//     A     1, 3    0, 2       (1, 0, 0), which has a copy
//     B     0, 2    1, 3       (0, 0, 1), which has a copy
//     C     1, 3    1, 3       (1, 1, 1), which has the terms from columns 1 and 3 of A

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>

namespace catrsm::detail {

/// The distributions in which every rank of a cube can compute its term of C += A·B with no communication.
/// In the rank map of each, the layer is the coordinate along which that matrix is replicated. So a layer
/// of B's face has one x, and a layer of C's has one y. Only A's layers are those of the Cube.
struct Faces {
  Distribution a;  ///< A[x, y] is the same for every z.
  Distribution b;  ///< B[y, z] is the same for every x.
  Distribution c;  ///< The ranks hold terms of C[x, z], which are to be summed over y.

  /// Returns the three faces, given that of A and the distribution of the columns of B and C over z.
  static Faces around(const Distribution& a, const IndexDistribution& columns) {
    CATRSM_EXPECTS(a.rank_map.empty() || columns.parts() == a.rank_map.layers());
    return {.a = a,
            .b = {{a.cols, columns}, a.rank_map.permuted(CubeSide::y, CubeSide::z, CubeSide::x)},
            .c = {{a.rows, columns}, a.rank_map.permuted(CubeSide::x, CubeSide::z, CubeSide::y)}};
  }

  /// Returns the faces for C(rows, :) += A(rows, inner)·B(inner, :).
  Faces block(Range rows, Range inner) const {
    const Range all_columns{0, c.cols.size()};
    return {.a = a.block(rows, inner), .b = b.block(inner, all_columns), .c = c.block(rows, all_columns)};
  }

  /// Returns the faces for the product in the other direction, B += A⁻¹·C, in which B and C stay on their
  /// faces. For that, rank (x, y, z) must hold A⁻¹[y, x].
  Faces reversed() const { return {.a = a.transposed(), .b = c, .c = b}; }
};

}  // namespace catrsm::detail
