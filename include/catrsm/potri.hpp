#pragma once

#include <catrsm/detail/algorithms/lauum.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/parts.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/triangles.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/panel_search.hpp>
#include <catrsm/detail/planning/trtri_plans.hpp>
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
struct Potri : Routine {
  static constexpr const char* name = "potri";

  void check(Agreement& agreement, const Operands<T, 1>& operands) const {
    check_symmetric(agreement, operands[0], "L");
    check_diagonal(agreement, operands[0]);
  }

  auto plan(const CostModel& model, const Options& options, const Operands<T, 1>& operands) const {
    const Partition l = as_lower(operands[0]).distribution;
    return in_two_parts(plans_for_trtri(model, l.transposed(), inverses_for<T>(options), options),
                        plans_for_panels(model, PanelAlgorithm::lauum, l, options));
  }

  /// (L·Lᴴ)⁻¹ = Xᴴ·X, where X = L⁻¹. That has a small residual only if X·L − I is small, so it is Lᵀ that is
  /// inverted.
  Report run(const auto& context, const auto& plans, const Options& options,
             const Operands<T, 1>& operands) const {
    const Distributed<T> l = as_lower(operands[0]);
    const Report inversion = run_inversion(context, *plans.first, options, l.transposed());
    const PanelPlans& product = *plans.second;
    lauum(context.for_part(product.fit.spare(), l.structure), product.plan, l);
    return followed_by(inversion, {product.summary(l.rows())});
  }
};

}  // namespace detail

/// Overwrites the triangle that `potrf` left of A with the same triangle of A⁻¹.
///
/// Collective over the grid. Throws InvalidArgument, SingularMatrix or OutOfMemory on every rank, with L as
/// it was.
template <WritableMatrix View, Kernels<detail::ValueOf<View>> K = EigenKernels>
Report potri(const Triangle<View>& l, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Potri<detail::ValueOf<View>>{}, options, kernels,
                      detail::Argument("L", l.matrix.view(), detail::structure_of(l)));
}

}  // namespace catrsm
