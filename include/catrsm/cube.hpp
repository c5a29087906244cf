#pragma once

// The three-dimensional arrangement of ranks on which the algorithms multiply matrices.

#include <compare>  // IWYU pragma: keep

namespace catrsm {

/// The sides of a 3D grid of ranks for a product C = A·B. It is the paper's p₁ × p₁ × p₂ grid, except that
/// all three sides may differ.
///
/// The cube has `layers` layers of `rows` × `inner` ranks. Each layer holds a whole copy of A, and multiplies
/// it by 1/`layers` of the columns of B. More layers thus take more memory for A, and move less of B and C.
struct Cube {
  int rows = 1;    ///< The number of ranks over which the rows of A and C are distributed.
  int inner = 1;   ///< The number of ranks over which the columns of A and the rows of B are distributed.
  int layers = 1;  ///< The number of ranks over which the columns of B and C are distributed.

  /// Compares cubes by `rows`, then by `inner`, and then by `layers`.
  auto operator<=>(const Cube&) const = default;
};

}  // namespace catrsm
