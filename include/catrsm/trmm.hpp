#pragma once

#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/driver/mistakes.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/triangle_and_b.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

namespace catrsm {
namespace detail {

template <class T>
struct Trmm : TriangleRoutine<T> {
  static constexpr const char* name = "trmm";

  auto plan(const CostModel& model, const Options& options, const Operands<T, 2>& operands) const {
    const Operand b = operand_beside(operands[0], operands[1]);
    return plans_for_product(model, {operands[0].distribution, b, b, true, true}, options);
  }

  Report run(const auto& context, const ProductPlans& plans, const Options& /*options*/,
             const Operands<T, 2>& operands) const {
    // An α that equals 0 comes last, so that it can wipe out a NaN from A.
    const bool scales_last = equals_zero(this->alpha);
    triangular_multiply(context, plans.product, scales_last ? T(1) : this->alpha, operands[0], operands[1]);
    if (scales_last) this->scale(operands[1]);
    return {plans.product.summary()};
  }
};

}  // namespace detail

/// `trmm(α, lower(A), B)` is B := α·A·B, and `trmm(α, B, lower(A))` is B := α·B·A. If α is 0, A is not read.
///
/// Collective over the grid, which A and B share. Throws InvalidArgument or OutOfMemory on every rank, and
/// then leaves B as it was.
template <detail::LooksLikeMatrix X, detail::LooksLikeMatrix Y,
          Kernels<detail::ScalarOf<X, Y>> K = EigenKernels>
Report trmm(const detail::ScalarOf<X, Y>& alpha, X&& left, Y&& right, const Options& options = {},
            const K& kernels = {}) {
  return detail::call_on_either_side<detail::Trmm>(alpha, left, right, options, kernels);
}

/// The same, with α = 1.
template <detail::LooksLikeMatrix X, detail::LooksLikeMatrix Y,
          Kernels<detail::ScalarOf<X, Y>> K = EigenKernels>
Report trmm(X&& left, Y&& right, const Options& options = {}, const K& kernels = {}) {
  return detail::call_on_either_side<detail::Trmm>(detail::ScalarOf<X, Y>(1), left, right, options, kernels);
}

}  // namespace catrsm
