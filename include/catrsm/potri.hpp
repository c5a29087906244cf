#pragma once

#include <catrsm/driver/call.hpp>
#include <catrsm/driver/parts.hpp>
#include <catrsm/matrix/triangle.hpp>
#include <catrsm/plan/panels.hpp>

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
                        plans_for_panels(model, PanelAlgorithm::multiply_by_adjoint, l, options));
  }

  /// (L·Lᴴ)⁻¹ = Xᴴ·X, where X = L⁻¹. That has a small residual only if X·L − I is small, so it is Lᵀ that is
  /// inverted.
  Report run(const auto& engine, const auto& plans, const Options& options,
             const Operands<T, 1>& operands) const {
    const Distributed<T> l = as_lower(operands[0]);
    const Report inversion = run_inversion(engine, *plans.first, options, l.transposed());
    const PanelPlans& product = *plans.second;
    multiply_by_adjoint(engine.for_part(product.fit.spare(), l.shape), product.plan, l);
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
                      detail::Argument("L", l.matrix.view(), detail::shape_of(l)));
}

}  // namespace catrsm
