#pragma once

#include <catrsm/driver/call.hpp>
#include <catrsm/driver/parts.hpp>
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
    return run_inversion(engine, plans, options, operands[0]);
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
