#pragma once

#include <catrsm/driver/call.hpp>
#include <catrsm/driver/guard.hpp>
#include <catrsm/matrix/triangle.hpp>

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

  Report run(const auto& engine, const TrtriPlans& plans, const Options& options,
             const Operands<T, 1>& operands) const {
    const auto& [layout, recursion, columns, fit] = plans;
    const Distributed<T>& given = operands[0];
    const Distributed<T> a =
        layout.block == 0 ? given
                          : copy_on(engine.net, given, {layout.of_a(given.distribution), given.placement()});
    Judgement judgement{verdict_unseen<T>(options, recursion.has_value())};
    if (recursion && columns) judgement = guarded_inverse(engine, *recursion, a);
    if (recursion && !columns) recursive_inverse<T>(engine, recursion->levels, a);
    Report report{recursion ? recursion->summary(a.rows()) : Plan{}, judgement.verdict, judgement.growth};
    if (columns && (!recursion || is_refusal(judgement.verdict))) {
      substitution_inverse(engine, *columns, a);
      report.plan = columns->summary();
    }
    detail::move(engine.net, a, given);
    return report;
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
                      detail::Argument("A", a.matrix.view(), detail::shape_of(a)));
}

}  // namespace catrsm
