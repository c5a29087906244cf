#pragma once

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/mistakes.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/parts.hpp>
#include <catrsm/detail/driver/triangle_and_b.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

namespace catrsm {
namespace detail {

template <class T>
struct Trsm : TriangleRoutine<T> {
  static constexpr const char* name = "trsm";

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    TriangleRoutine<T>::check(agreement, operands);
    if (!this->alpha_is_zero()) check_diagonal(agreement, operands[0]);
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 2>& operands) const {
    const auto& [a, b] = operands;
    return plans_for_trsm(model, {a.distribution, operand_beside(a, b), inverses_for<T>(options)}, options);
  }

  Report run(const auto& context, const TrsmPlans& plans, const Options& options,
             const Operands<T, 2>& operands) const {
    const Distributed<T>& a = operands[0];
    const Distributed<T>& b = operands[1];
    return this->scale_and_solve(b, [&] { return run_solve(context, plans, options, a, b); });
  }
};

}  // namespace detail

/// `trsm(α, lower(A), B)` is B := α·A⁻¹·B, and `trsm(α, B, lower(A))` is B := α·B·A⁻¹. If α is 0, A is not
/// read.
///
/// Collective over the grid, which A and B share. Throws InvalidArgument, SingularMatrix or OutOfMemory on
/// every rank, and then leaves B as it was.
template <detail::LooksLikeMatrix X, detail::LooksLikeMatrix Y,
          Kernels<detail::ScalarOf<X, Y>> K = EigenKernels>
Report trsm(const detail::ScalarOf<X, Y>& alpha, X&& left, Y&& right, const Options& options = {},
            const K& kernels = {}) {
  return detail::call_on_either_side<detail::Trsm>(alpha, left, right, options, kernels);
}

/// The same, with α = 1.
template <detail::LooksLikeMatrix X, detail::LooksLikeMatrix Y,
          Kernels<detail::ScalarOf<X, Y>> K = EigenKernels>
Report trsm(X&& left, Y&& right, const Options& options = {}, const K& kernels = {}) {
  return detail::call_on_either_side<detail::Trsm>(detail::ScalarOf<X, Y>(1), left, right, options, kernels);
}

}  // namespace catrsm
