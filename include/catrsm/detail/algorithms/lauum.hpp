#pragma once

// LAPACK's lauum: it overwrites a lower triangle X with the lower triangle of Xᴴ·X. For X = L⁻¹, that is
// the inverse of L·Lᴴ, which potri returns.
//
// Xᴴ·X is the sum of Wᴴ·W over the panels W of X's rows. X lies in any layout on a 2D grid. The products
// run on a cube, as in the 3D product: rank (x, y, z) holds Wᴴ[x, y], W[y, z], and partial sums of the
// result's [x, z].
//
//   For each panel of rows, from the top:
//     1   Copy the panel to W, and set it to zero in X.
//     2   Allgather Wᴴ[x, y] along z.
//     3   Allgather W[y, z] along x.
//     4   sums[x, z] += Wᴴ[x, y]·W[y, z], which overlaps the messages of the next panel.
//   5   Reduce the partial sums along y, and add them to X.
//
// If X lies as the partial sums would, it holds them itself. That is safe, because W is zero to the right
// of its diagonal block. So step 4 changes no row below the panel, and later panels still find their rows
// of X.

#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/hermitian.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/scale_stored.hpp>
#include <catrsm/detail/plans/panel_plan.hpp>

namespace catrsm::detail {

/// Overwrites the lower triangle X with the lower triangle of Xᴴ·X.
template <class T, class Context>
void lauum(const Context& context, const PanelPlan& plan, const Distributed<T>& x) {
  CATRSM_EXPECTS(x.rows() == x.cols() && x.structure.kind == Structure::lower);
  const Faces faces = plan.faces_for(x.distribution);
  const Distributed<T> sums = partial_sums(x, faces.c).with_structure(x.structure);
  Lookahead previous_product;
  const Context overlapping = context.during(previous_product);

  for (const Range panel : blocks_of(x.rows(), plan.block)) {
    // Step 1. W is a full matrix, with explicit zeros above X's diagonal.
    const Range leading{0, panel.end};
    const Distributed<T> rows_of_x = x.block(panel, leading);
    const Distributed<T> w = rows_of_x.zeros_on(rows_of_x.distribution);
    copy_local_overlap(rows_of_x, w);
    clear_stored(rows_of_x);

    // Steps 2-3: put Wᴴ and W on their faces.
    const Faces update = faces_of_update(faces, leading, panel);
    const Distributed<T> wh_xy = replicate(overlapping, w.adjoint(), update.a);
    const Distributed<T> w_yz = replicate(overlapping, w, update.b);

    // Step 4. Wᴴ gets its structure back, so that the product skips its zeros.
    previous_product.finish();
    defer_product(previous_product, context.local, T(1),
                  wh_xy.with_structure(rows_of_x.structure.transposed()), w_yz, sums.diagonal_block(leading));
  }

  // Step 5. Rounding may leave imaginary parts on the diagonal, which a Hermitian matrix cannot have.
  previous_product.finish();
  reduce_triangle(context, sums, x);
  make_diagonal_real(x);
}

}  // namespace catrsm::detail
