#pragma once

// The paper's MM: 3D multiplication from a 2D layout.

#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>

#include <algorithm>

namespace catrsm::detail {

/// C += α·A·B on the faces of a cube, `depth` columns of A at a time. A may be a triangle.
template <Into into = Into::whole, class T, class Context>
void multiply_on(const Context& context, const Faces& faces, Index depth, const T& alpha,
                 const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c,
                 bool b_stays_with_a = false) {
  const Distributed<T> sums = partial_sums(c, faces.c).with_structure(c.structure);
  const auto mirror = [&](const Distributed<T>& m) {
    return a.local.conjugated == b.local.conjugated ? m.transposed() : m.adjoint();
  };
  Lookahead last_product;
  const Context overlapping = depth < a.cols() ? context.during(last_product) : context;
  // The last product has no messages to hide behind, so a triangle's shortest columns come last.
  for (Index steps = ceil_div(a.cols(), depth), step = 0; step < steps; ++step) {
    const Index begin = depth * (a.structure.kind == Structure::upper ? steps - 1 - step : step);
    const Range inner{begin, std::min(a.cols(), begin + depth)};
    const Faces panel = faces.block({0, a.rows()}, inner);
    const auto a_xy = replicate(overlapping, a.block_of_cols(inner), panel.a);  // line 2
    const auto b_yz = b_stays_with_a
                          ? mirror(a_xy)
                          : replicate(overlapping, b.block_of_rows(inner), panel.b);  // lines 3 to 5
    last_product.finish();
    if (step + 1 < steps) {  // line 6
      defer_product<into>(last_product, context.local, alpha, a_xy, b_yz, sums);
    } else {
      multiply_into<into>(context.local, alpha, a_xy, b_yz, sums);
    }
  }
  if constexpr (into == Into::triangle) {  // lines 7 and 8
    reduce_triangle(context, sums, c);
  } else {
    reduce(context, sums, c);
  }
}

/// C += α·A·B, with all three on one grid, in any layouts.
template <Into into = Into::whole, class T, class Context>
void multiply_3d(const Context& context, const ProductPlan& plan, const T& alpha, const Distributed<T>& a,
                 const Distributed<T>& b, const Distributed<T>& c) {
  if (a.empty()) return;
  if (a.is_on_one_rank()) return multiply_into<into>(context.local, alpha, a, b, c);
  const Distribution face = plan.layout.face_of(a.distribution);  // line 1
  for (const Range panel : blocks_of(c.cols(), plan.width)) {
    const Distributed<T> c_panel = c.block_of_cols(panel);
    const Faces faces = Faces::around(face, plan.layout.distribute_columns(c_panel.distribution.cols));
    multiply_on<into>(context, faces, plan.depth, alpha, a, b.block_of_cols(panel), c_panel,
                      plan.b_stays_with_a);
  }
}

/// B := α·A·B for a triangle A. Only one panel of B is set aside at a time.
template <class T, class Context>
void triangular_multiply(const Context& context, const ProductPlan& plan, const T& alpha,
                         const Distributed<T>& a, const Distributed<T>& b) {
  if (a.is_on_one_rank()) {
    detail::scale(b.local, alpha);
    return apply_triangle<Action::multiply>(context.local, a.local, a.structure, b.local);
  }
  for (const Range columns : blocks_of(b.cols(), plan.width)) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Distributed<T> before = copy_on(context, panel, panel.distribution);
    detail::fill(panel.local, T(0));
    multiply_3d(context, plan, alpha, a, before, panel);
  }
}

}  // namespace catrsm::detail
