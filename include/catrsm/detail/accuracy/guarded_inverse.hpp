#pragma once

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/probes.hpp>
#include <catrsm/detail/algorithms/recursive_inverse.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/local_steps/finite_entries.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>

namespace catrsm::detail {

/// A := A⁻¹ by halving, unless the guard refuses the result: then A is as it was.
template <class T, class Context>
CheckResult guarded_inverse(const Context& context, const InversionPlan& plan, const Distributed<T>& a) {
  const QuietArithmetic quiet;
  const Distributed<T> original = copy_on(context, a, a.distribution);
  recursive_inverse<T>(context, plan.levels, a);
  // An inversion that never halves across ranks is substitution, and can only overflow.
  const bool substituted = plan.levels.empty();
  const double mine = substituted ? (is_finite(a) ? 0 : infinity) : probe_residual(context, original, a);
  const double growth = worst_of_all(context, mine)[0];
  if (substituted && growth == 0) return {};
  if (is_refusal(verdict_on(growth))) copy_local_overlap(original, a);
  return {verdict_on(growth), growth};
}

}  // namespace catrsm::detail
