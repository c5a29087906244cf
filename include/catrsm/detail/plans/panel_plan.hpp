// What the algorithms share that update a triangle in place, a panel at a time.
#pragma once

#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

struct PanelPlan {
  CubeLayout layout{};
  Index block = 1;  ///< the width of a panel
  Estimate cost{};

  Faces faces_for(const Distribution& a) const {
    return Faces::around(layout.face_of(a), layout.distribute_columns(a.cols));
  }
};

/// The faces on which a panel and its adjoint update the diagonal block of these `rows`.
inline Faces faces_of_update(const Faces& whole, Range rows, Range panel) {
  return {whole.a.block(rows, panel), whole.b.block(panel, rows), whole.c.block(rows, rows)};
}

}  // namespace catrsm::detail
