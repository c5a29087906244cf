#pragma once

// Whether a call may use inverses, and whether it must then check them.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/options.hpp>
#include <catrsm/verdict.hpp>

namespace catrsm::detail {

enum class Inverses {
  forbidden,  ///< The scalar rounds, but the guard cannot measure its residuals.
  guarded,    ///< Whatever an inverse gives is checked.
  trusted     ///< The scalar is exact, or the user has turned the guard off.
};

template <class T>
Inverses inverses_for(const Options& options) {
  if (!options.guard || is_exact<Actual<T>>) return Inverses::trusted;
  return Guardable<Actual<T>> ? Inverses::guarded : Inverses::forbidden;
}

/// Returns the verdict on a call whose plan inverts, for as long as the guard has checked nothing.
template <class T>
Verdict verdict_before_checks(const Options& options) {
  return options.guard || is_exact<Actual<T>> ? Verdict::not_needed : Verdict::turned_off;
}

/// Returns the verdict on a call whose plan inverts nothing. It tells the user if the scalar was the reason.
template <class T>
Verdict verdict_without_inverses(const Options& options) {
  const bool left_to_planner = options.algorithm == Algorithm::automatic && options.pipelined != true;
  const bool might_have_inverted = left_to_planner || options.algorithm == Algorithm::iterative;
  return might_have_inverted && inverses_for<T>(options) == Inverses::forbidden ? Verdict::cannot_judge
                                                                                : Verdict::not_needed;
}

}  // namespace catrsm::detail
