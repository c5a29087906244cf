#pragma once

// The paper's MM: 3D multiplication from a 2D layout.

#include <catrsm/algorithms/multiply/pieces.hpp>
#include <catrsm/distribution/faces.hpp>
#include <catrsm/movement/replicate.hpp>
#include <catrsm/plan/multiply.hpp>

namespace catrsm::detail {

/// C += α·A·B on the faces of a cube, `depth` columns of A at a time. A may be a triangle.
template <class T, class Engine>
void multiply_on(const Engine& engine, const Faces& faces, Index depth, const T& alpha,
                 const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  const Distributed<T> sums = partial_sums(c, faces.c);
  Lookahead lookahead;
  for (const Range inner : chop(a.cols(), depth)) {
    const Faces panel = faces.block({0, a.rows()}, inner);
    const auto a_xy = replicate(engine.net, a.block_of_cols(inner), panel.a);  // line 2
    const auto b_yz = replicate(engine.net, b.block_of_rows(inner), panel.b);  // lines 3 to 5
    if (inner.end < a.cols()) {                                                // line 6
      multiply_pieces_later(lookahead, engine.kernels, alpha, a_xy, b_yz, sums);
    } else {
      lookahead.finish();
      multiply_pieces(engine.kernels, alpha, a_xy, b_yz, sums);
    }
  }
  reduce(engine.net, sums, c);  // lines 7 and 8
}

/// C += α·A·B, with all three on one grid, in any layouts.
template <class T, class Engine>
void multiply_3d(const Engine& engine, const ProductPlan& plan, const T& alpha, const Distributed<T>& a,
                 const Distributed<T>& b, const Distributed<T>& c) {
  if (a.empty()) return;
  if (a.is_on_one_rank()) return multiply_pieces(engine.kernels, alpha, a, b, c);
  const Distribution face = plan.layout.face_of(a.distribution);  // line 1
  for (const Range panel : chop(c.cols(), plan.width)) {
    const Distributed<T> c_panel = c.block_of_cols(panel);
    const Faces faces = Faces::around(face, plan.layout.of_columns(c_panel.distribution.cols));
    multiply_on(engine, faces, plan.depth, alpha, a, b.block_of_cols(panel), c_panel);
  }
}

}  // namespace catrsm::detail
