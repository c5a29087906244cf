#pragma once

// The parameters of the Cholesky factorization and of lauum. Both go through a triangle a panel at a time,
// and update a diagonal block of it with the product of the panel and its adjoint.

#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// The parameters of either algorithm.
struct PanelPlan {
  CubeLayout layout{};  ///< The cube on which the updates run.
  Index block = 1;      ///< The size of a panel: columns in the Cholesky factorization, and rows in lauum.
  Estimate cost{};      ///< The predicted costs of the whole algorithm.

  /// Returns the faces for a product in which all three matrices are as large as the triangle. Each update
  /// uses blocks of these faces, so its terms land in the same partial sums as those of the other updates.
  Faces faces_for(const Distribution& triangle) const {
    return Faces::around(layout.face_of(triangle), layout.distribute_columns(triangle.cols));
  }
};

/// Returns the faces for the update C(rows, rows) += A(rows, panel)·B(panel, rows), given those of
/// `faces_for`.
inline Faces faces_of_update(const Faces& whole, Range rows, Range panel) {
  return {whole.a.block(rows, panel), whole.b.block(panel, rows), whole.c.block(rows, rows)};
}

}  // namespace catrsm::detail
