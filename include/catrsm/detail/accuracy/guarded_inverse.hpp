#pragma once

// The guard around the recursive inversion. It keeps a copy of the triangle, inverts it, and tests the
// result as inverse_residual.hpp describes. If the test fails, it restores the triangle, so that the caller
// can invert it by substitution instead.

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/inverse_residual.hpp>
#include <catrsm/detail/algorithms/recursive_inverse.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/local_steps/finite_entries.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/verdict.hpp>

namespace catrsm::detail {

/// Overwrites the triangle A with its inverse, unless the verdict that it returns is a refusal. Then A is
/// as it was. All ranks of the call take part, and return the same result.
template <class T, class Context>
CheckResult guarded_inverse(const Context& context, const InversionPlan& plan, const Distributed<T>& a) {
  CATRSM_EXPECTS(a.rows() == a.cols());
  // The result may be thrown away, so computing it must set off no trap and leave no flag.
  const QuietArithmetic quiet;
  const Distributed<T> original = copy_on(context, a, a.distribution);
  recursive_inverse<T>(context, plan.levels, a);

  // An inversion that never halves across ranks is substitution already, and can fail only by overflow.
  const bool was_substitution = plan.levels.empty();
  double my_residual_ratio = 0;
  if (!was_substitution) {
    my_residual_ratio = probed_residual_ratio(context, original, a);
  } else if (!is_finite(a)) {
    my_residual_ratio = infinity;
  }
  const double residual_ratio = worst_of_all(context, my_residual_ratio)[0];
  if (was_substitution && residual_ratio == 0) return {Verdict::not_needed, 0};

  const Verdict verdict = verdict_on(residual_ratio);
  if (is_refusal(verdict)) copy_local_overlap(original, a);
  return {verdict, residual_ratio};
}

}  // namespace catrsm::detail
