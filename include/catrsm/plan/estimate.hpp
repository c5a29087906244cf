#pragma once

#include <catrsm/core/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

inline Index whole_bytes(double bytes) { return static_cast<Index>(std::min(bytes, 4e18)); }

/// The predicted costs of a step. Its workspace is no estimate but a bound, since users set limits on it.
struct Estimate {
  double messages = 0;
  double words = 0;
  double flops = 0;
  double seconds = 0;
  double bytes = 0;

  /// One step after another: the first has freed its workspace.
  friend Estimate operator+(const Estimate& a, const Estimate& b) {
    return {a.messages + b.messages, a.words + b.words, a.flops + b.flops, a.seconds + b.seconds,
            std::max(a.bytes, b.bytes)};
  }
  Estimate& operator+=(const Estimate& next) { return *this = *this + next; }

  friend Estimate operator*(double times, const Estimate& a) {
    return {times * a.messages, times * a.words, times * a.flops, times * a.seconds, times > 0 ? a.bytes : 0};
  }

  /// The same step, with more workspace held throughout.
  Estimate holding(double more) const { return {messages, words, flops, seconds, bytes + more}; }

  Costs costs() const { return {messages, words, flops, seconds, whole_bytes(bytes)}; }
};

}  // namespace catrsm::detail
