#pragma once

// The parameters of a 3D product C += α·A·B. algorithms/multiply_3d.hpp has the steps and the notation.

#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

/// Says whether the result of a product is a triangle. It is a template argument of the algorithms, so that
/// only the routines that need to reduce a triangle compile the code for that.
enum class Into {
  whole,     ///< C is a full matrix.
  triangle,  ///< Only the entries that C stores are computed.
};

/// Where rank (x, y, z) gets its piece B[y, z] from.
enum class SourceOfB {
  messages,   ///< B is moved and allgathered, as in the paper.
  piece_of_a  ///< B[y, z] is the transpose or the adjoint of A[x, y], which the rank has already.
};

/// The parameters of a 3D product.
struct ProductPlan {
  CubeLayout layout;  ///< The cube, and the blocks in which the matrices are distributed over it.
  Index depth = 1;    ///< The number of A's columns, and of B's rows, that are replicated at a time.
  Index width = 1;    ///< The number of C's columns that are computed at a time.
  Estimate cost{};    ///< The predicted costs of the whole product.

  /// Whether B needs no messages of its own. That is so if B is Aᵀ or Aᴴ, the cube is 1 × p × 1, and C is
  /// computed in one panel.
  bool b_stays_with_a = false;

  SourceOfB source_of_b() const { return b_stays_with_a ? SourceOfB::piece_of_a : SourceOfB::messages; }

  /// Returns the plan as users see it. A product has only one algorithm, so it names none.
  Plan summary() const { return {Algorithm::automatic, layout.cube, depth, width, cost.costs()}; }
};

}  // namespace catrsm::detail
