#pragma once

// What the accuracy guard makes of the residuals that it measures.
//
// Each test of the guard yields a residual ratio: the size of a residual over the size that is allowed, times
// `passing_ratio`. It is infinite if the test cannot be trusted, because of overflow, underflow or NaN.
// docs/accuracy.md states the tests. Users see the ratio as Report::growth.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/verdict.hpp>

#include <algorithm>
#include <array>

namespace catrsm::detail {

/// The largest residual ratio that passes. LAPACK's tests pass a solve up to a ratio of 30. The guard
/// measures that same ratio in the diagonal blocks alone, and leaves about half of the 30 for the other
/// products.
inline constexpr double passing_ratio = 16;

/// Returns the verdict on an answer that was not refined.
inline Verdict verdict_on(double residual_ratio) {
  if (residual_ratio <= passing_ratio) return Verdict::accepted;
  return residual_ratio < infinity ? Verdict::rejected : Verdict::out_of_range;
}

/// Returns whether the guard threw the answer away, so that substitution must give another.
inline bool is_refusal(Verdict verdict) {
  return verdict == Verdict::rejected || verdict == Verdict::out_of_range;
}

struct CheckResult {
  Verdict verdict = Verdict::not_needed;
  double residual_ratio = 0;

  /// Takes in the result for another part of the same call. Verdicts are ordered from the best to the worst.
  void include(const CheckResult& part) {
    verdict = std::max(verdict, part.verdict);
    residual_ratio = std::max(residual_ratio, part.residual_ratio);
  }
};

/// Returns the greatest of each value on any rank of the call, as an array of doubles.
template <class Context, class... Values>
auto worst_of_all(const Context& context, Values... mine) {
  return maximum(context, context.everyone(), std::array{static_cast<double>(mine)...},
                 "the guard's verdict");
}

}  // namespace catrsm::detail
