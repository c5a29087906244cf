#pragma once

#include <catrsm/detail/algorithms/cholesky.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/triangles.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/panel_search.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/eigen_kernels.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {
namespace detail {

template <class T>
struct Potrf : Routine {
  static constexpr const char* name = "potrf";

  void check(Agreement& agreement, const Operands<T, 1>& operands) const {
    check_symmetric(agreement, operands[0]);
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 1>& operands) const {
    return plans_for_panels(model, PanelAlgorithm::cholesky, as_lower(operands[0]).distribution, options);
  }

  Report run(const auto& context, const PanelPlans& plans, const Options& /*options*/,
             const Operands<T, 1>& operands) const {
    const Distributed<T> a = as_lower(operands[0]);
    const Index sound = cholesky(context, plans.plan, a);
    if (sound < a.rows()) throw NotPositiveDefinite(sound);
    return {plans.summary(a.rows())};
  }
};

}  // namespace detail

/// The Cholesky factor of a Hermitian matrix, in place: `potrf(lower(A))` leaves L with A = L·Lᴴ, and
/// `potrf(upper(A))` leaves U with A = Uᴴ·U. The imaginary part of the diagonal is taken as 0.
///
/// Collective over the grid. Throws InvalidArgument or OutOfMemory on every rank, with A as it was. Or it
/// throws NotPositiveDefinite on every rank: then the leading square block of `index()` rows holds its
/// factor, and the rest of the triangle is lost.
template <WritableMatrix View, Kernels<detail::ValueOf<View>> K = EigenKernels>
  requires detail::HasSquareRoot<detail::Actual<detail::ValueOf<View>>>
Report potrf(const Triangle<View>& a, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Potrf<detail::ValueOf<View>>{}, options, kernels,
                      detail::Argument("A", a.matrix.view(), detail::structure_of(a)));
}

}  // namespace catrsm
