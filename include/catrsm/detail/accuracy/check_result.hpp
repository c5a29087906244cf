#pragma once

// What the accuracy guard makes of the residuals that it measures.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/infinity.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/verdict.hpp>

#include <algorithm>
#include <array>

namespace catrsm::detail {

/// Residuals are measured on a scale on which this is the most that passes.
inline constexpr double passing_ratio = 16;

inline Verdict verdict_on(double growth, bool refined = false) {
  if (growth <= passing_ratio) return refined ? Verdict::refined : Verdict::accepted;
  return growth < infinity ? Verdict::rejected : Verdict::out_of_range;
}

inline bool is_refusal(Verdict verdict) {
  return verdict == Verdict::rejected || verdict == Verdict::out_of_range;
}

struct CheckResult {
  Verdict verdict = Verdict::not_needed;
  double residual_ratio = 0;

  /// That of a call is the worst of its parts'.
  void include(const CheckResult& part) {
    verdict = std::max(verdict, part.verdict);
    residual_ratio = std::max(residual_ratio, part.residual_ratio);
  }
};

/// ±1, as if at random.
template <class T>
T sign_at(Index i, Index j) {
  return Hash{}.add(i, j, i).value() / 1024 % 2 == 0 ? T(1) : minus_one<T>();
}

/// Returns the greatest of each value on any rank of the call.
template <class Context, class... Values>
auto worst_of_all(const Context& context, Values... mine) {
  return maximum(context, context.everyone(), std::array{static_cast<double>(mine)...},
                 "the guard's verdict");
}

}  // namespace catrsm::detail
