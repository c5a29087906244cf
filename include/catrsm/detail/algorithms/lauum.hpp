// LAPACK's lauum: the product of a triangle's adjoint with the triangle, in place.
#pragma once

#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/hermitian.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/scale_stored.hpp>
#include <catrsm/detail/plans/panel_plan.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// X := the lower triangle of Xᴴ·X. A panel of rows adds only to the rows up to its own, so going downwards,
/// it is still X's when its turn comes.
template <class T, class Context>
void lauum(const Context& context, const PanelPlan& plan, const Distributed<T>& x) {
  const Faces faces = plan.faces_for(x.distribution);
  const Distributed<T> sums = partial_sums(x, faces.c).with_structure(x.structure);
  Lookahead last_product;
  const auto overlapping = context.during(last_product);
  for (const Range now : blocks_of(x.rows(), plan.block)) {
    const Range so_far{0, now.end};
    const Distributed<T> rows = x.block(now, so_far);
    const Distributed<T> panel = rows.zeros_on(rows.distribution);
    copy_local_overlap(rows, panel);
    clear_stored(rows);

    const Faces update = faces_of_update(faces, so_far, now);
    const Distributed<T> xh_xy =
        replicate(overlapping, panel.adjoint(), update.a).with_structure(rows.structure.transposed());
    const Distributed<T> x_yz = replicate(overlapping, panel, update.b);
    last_product.finish();
    defer_product<Into::triangle>(last_product, context.local, T(1), xh_xy, x_yz,
                                  sums.diagonal_block(so_far));
  }
  last_product.finish();
  reduce_triangle(context, sums, x);
  make_diagonal_real(x);
}

}  // namespace catrsm::detail
