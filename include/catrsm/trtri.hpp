#pragma once

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/parts.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/trtri_plans.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {
namespace detail {

template <class T>
struct Trtri : Routine {
  static constexpr const char* name = "trtri";

  void check(Agreement& agreement, const Operands<T, 1>& operands) const {
    check_square(agreement, operands[0]);
    check_diagonal(agreement, operands[0]);
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 1>& operands) const {
    return plans_for_trtri(model, operands[0].distribution, inverses_for<T>(options), options);
  }

  Report run(const auto& context, const TrtriPlans& plans, const Options& options,
             const Operands<T, 1>& operands) const {
    return run_inversion(context, plans, options, operands[0]);
  }
};

}  // namespace detail

/// A := A⁻¹, by recursive halving, or by substitution if the options or the guard ask for that. Substitution
/// plans its own cube and block, and Algorithm::iterative means halving too.
///
/// Collective over the grid. Throws InvalidArgument, SingularMatrix or OutOfMemory on every rank,
/// with A as it was.
template <WritableMatrix View, Kernels<detail::ValueOf<View>> K = EigenKernels>
Report trtri(const Triangle<View>& a, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Trtri<detail::ValueOf<View>>{}, options, kernels,
                      detail::Argument("A", a.matrix.view(), detail::structure_of(a)));
}

}  // namespace catrsm
