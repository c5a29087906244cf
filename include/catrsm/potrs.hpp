#pragma once

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/parts.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/triangles.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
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
struct Potrs : Routine {
  static constexpr const char* name = "potrs";

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [l, b] = operands;
    check_square(agreement, l, "L");
    agreement.require(l.cols() == b.rows(), "L is ", l.rows(), " x ", l.cols(), ", but B has ", b.rows(),
                      " rows");
    check_diagonal(agreement, l);
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 2>& operands) const {
    const auto solve_with = [&](const Distributed<T>& a) {
      return plans_for_trsm(model, {a.distribution, operand_beside(a, operands[1]), inverses_for<T>(options)},
                            options);
    };
    const Distributed<T> l = lower_factor(operands[0]);
    return in_two_parts(solve_with(l), solve_with(l.adjoint()));
  }

  Report run(const auto& context, const auto& plans, const Options& options,
             const Operands<T, 2>& operands) const {
    const Distributed<T> l = lower_factor(operands[0]);
    const Report forwards = run_solve(context, *plans.first, options, l, operands[1]);
    return followed_by(forwards, run_solve(context, *plans.second, options, l.adjoint(), operands[1]));
  }
};

}  // namespace detail

/// B := A⁻¹·B, from the triangle that `potrf` left of A.
///
/// Collective over the grid, which L and B share. Throws InvalidArgument, SingularMatrix or OutOfMemory on
/// every rank, and then leaves B as it was.
template <DistributedMatrix View, WritableMatrix B, Kernels<detail::ValueOf<B>> K = EigenKernels>
  requires MatrixLike<View, B>
Report potrs(const Triangle<View>& l, B&& b, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Potrs<detail::ValueOf<B>>{}, options, kernels,
                      detail::Argument("L", l.matrix.view(), detail::structure_of(l)),
                      detail::Argument("B", b.view()));
}

}  // namespace catrsm
