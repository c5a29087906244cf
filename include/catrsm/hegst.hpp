#pragma once

#include <catrsm/add.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/parts.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/triangles.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/hegst_search.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {
namespace detail {

/// LAPACK's blocked method, with blocks so large that each line is a solve or a product on the whole grid.
template <class T>
struct Hegst : Routine {
  static constexpr const char* name = "hegst";

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [l, a] = operands;
    check_symmetric(agreement, a);
    agreement.require(l.rows() == a.rows() && l.cols() == a.cols(), "A is ", a.rows(), " x ", a.cols(),
                      ", but L is ", l.rows(), " x ", l.cols());
    check_diagonal(agreement, l);
  }

  static Operands<T, 2> lower_triangles(const Operands<T, 2>& operands) {
    const auto& [factor, a] = operands;
    const Distributed<T> l = lower_factor(factor);
    return {a.structure.kind == Structure::upper ? l.conjugated() : l, as_lower(a)};
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 2>& operands) const {
    const auto [l, a] = lower_triangles(operands);
    return plans_for_hegst(model, {l.distribution, operand_beside(l, a), inverses_for<T>(options)}, options);
  }

  /// A := L⁻¹·A·L⁻ᴴ by two solves, on both triangles. Only the mean of the two has a small residual.
  static Report reduce_whole(const auto& context, const TrsmPlans& plans, const Options& options,
                             const Distributed<T>& l, const Distributed<T>& a) {
    Distributed<T> c = hermitian(context, a);
    const Report first = run_solve(context, plans, options, l, c);
    c = copy_on(context, c.adjoint(), a.distribution);
    const Report second = run_solve(context, plans, options, l, c);
    detail::scale(c.local, half<T>());
    copy_local_overlap(c.with_structure(a.structure), a);
    detail::move(context, c.adjoint().with_structure(a.structure), a, Combine::add);
    return followed_by(first, second);
  }

  Report run(const auto& context, const HegstPlans& plans, const Options& options,
             const Operands<T, 2>& operands) const {
    const auto [l, a] = lower_triangles(operands);
    Report report;
    for (const HegstStep& step : plans.steps) {
      const Distributed<T> a11 = a.diagonal_block(step.now);
      const Distributed<T> l11 = l.diagonal_block(step.now);
      const Report block = reduce_whole(context, *step.c11, options, l11, a11);
      report = step.now.begin == 0 ? block : followed_by(report, block);
      const Range later{step.now.end, a.rows()};
      if (later.empty()) break;

      const Distributed<T> a21 = a.block(later, step.now);
      const Distributed<T> l21 = l.block(later, step.now);
      const Distributed<T> a22 = a.diagonal_block(later);
      // A₂₁ := A₂₁·L₁₁⁻ᴴ
      report = followed_by(report,
                           run_solve(context, *step.a21_by_l11, options, l11.conjugated(), a21.transposed()));
      {
        // Y = −½·L₂₁·C₁₁. Added to A₂₁ once, it makes the update of A₂₂ one of rank 2k.
        const Distributed<T> y = a21.zeros_on(a21.distribution);
        run_product(context, *step.y, T(T(0) - half<T>()), l21, hermitian(context, a11), y);
        copy_local_overlap(y, a21, Combine::add);
        run_product<Into::triangle>(context, *step.a21_l21h, minus_one<T>(), a21, l21.adjoint(), a22);
        run_product<Into::triangle>(context, *step.l21_a21h, minus_one<T>(), l21, a21.adjoint(), a22);
        copy_local_overlap(y, a21, Combine::add);
      }
      report = followed_by(report, run_solve(context, *step.c21, options, l.diagonal_block(later), a21));
    }
    report.plan.predicted = plans.cost.costs();
    return report;
  }
};

}  // namespace detail

/// Reduces the eigenproblem A·x = λ·B·x to a standard one, from the triangle that `potrf` left of B. It
/// overwrites a triangle of the Hermitian A with that of L⁻¹·A·L⁻ᴴ, or for an upper factor, of U⁻ᴴ·A·U⁻¹.
///
/// Collective over the grid, which A and L share. Throws InvalidArgument, SingularMatrix or OutOfMemory on
/// every rank, and then leaves A as it was.
template <WritableMatrix View, MatrixLike<View> Factor, Kernels<detail::ValueOf<View>> K = EigenKernels>
Report hegst(const Triangle<View>& a, const Triangle<Factor>& l, const Options& options = {},
             const K& kernels = {}) {
  return detail::call(detail::Hegst<detail::ValueOf<View>>{}, options, kernels,
                      detail::Argument("L", l.matrix.view(), detail::structure_of(l)),
                      detail::Argument("A", a.matrix.view(), detail::structure_of(a)));
}

}  // namespace catrsm
