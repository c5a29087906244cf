#pragma once

// The algorithm of trmm: B := α·A·B in place, for a triangle A.
//
// A and B lie in any layouts on one grid. The 3D product cannot overwrite its own operand, so it reads a
// copy of B. Only one panel of B's columns is copied at a time, which bounds the workspace.
//
//   For each panel P of B's columns:
//     1   W := B(:, P)
//     2   B(:, P) := 0
//     3   B(:, P) += α·A·W, by the 3D product

#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/plans/product_plan.hpp>

namespace catrsm::detail {

/// Computes B := α·A·B, for a triangle A.
template <class T, class Context>
void triangular_multiply(const Context& context, const ProductPlan& plan, const T& alpha,
                         const Distributed<T>& a, const Distributed<T>& b) {
  CATRSM_EXPECTS(a.rows() == a.cols() && a.cols() == b.rows());
  if (a.is_on_one_rank()) {
    // One rank can multiply in place, so it needs no copy.
    detail::scale(b.local, alpha);
    apply_triangle<Action::multiply>(context.local, a.local, a.structure, b.local);
    return;
  }
  for (const Range columns : blocks_of(b.cols(), plan.width)) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Distributed<T> w = copy_on(context, panel, panel.distribution);  // step 1
    detail::fill(panel.local, T(0));                                       // step 2
    multiply_3d(context, plan, alpha, a, w, panel);                        // step 3
  }
}

}  // namespace catrsm::detail
