#pragma once

#include <catrsm/algorithms/multiply/multiply_3d.hpp>
#include <catrsm/kernels/local_triangle.hpp>

namespace catrsm::detail {

/// B := α·A·B for a triangle A. Only one panel of B is set aside at a time.
template <class T, class Engine>
void triangular_multiply(const Engine& engine, const ProductPlan& plan, const T& alpha,
                         const Distributed<T>& a, const Distributed<T>& b) {
  if (a.is_on_one_rank()) {
    detail::scale(b.local, alpha);
    return apply_triangle<Action::multiply>(engine.kernels, a.local, a.shape, b.local);
  }
  for (const Range columns : chop(b.cols(), plan.width)) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Distributed<T> before = copy_on(engine.net, panel, panel.distribution);
    detail::fill(panel.local, T(0));
    multiply_3d(engine, plan, alpha, a, before, panel);
  }
}

}  // namespace catrsm::detail
