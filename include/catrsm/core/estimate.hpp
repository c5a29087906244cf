#pragma once

#include <catrsm/core/amount.hpp>
#include <catrsm/core/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The predicted costs of a step. Its workspace is no estimate but a bound, since users set limits on it.
struct Estimate {
  Amount messages = 0;
  Amount words = 0;
  Amount flops = 0;
  Amount seconds = 0;
  Amount bytes = 0;

  /// One step after another: the first has freed its workspace.
  friend Estimate operator+(const Estimate& a, const Estimate& b) {
    return {a.messages + b.messages, a.words + b.words, a.flops + b.flops, a.seconds + b.seconds,
            std::max(a.bytes, b.bytes)};
  }
  Estimate& operator+=(const Estimate& next) { return *this = *this + next; }

  friend Estimate operator*(Amount times, const Estimate& a) {
    return {times * a.messages, times * a.words, times * a.flops, times * a.seconds, times > 0 ? a.bytes : 0};
  }

  /// The same step, with more workspace held throughout.
  Estimate holding(Amount more) const { return {messages, words, flops, seconds, bytes + more}; }

  Costs costs() const {
    const auto plain = [](Amount amount) { return static_cast<double>(amount); };
    return {plain(messages), plain(words), plain(flops), plain(seconds), bytes.whole()};
  }
};

}  // namespace catrsm::detail
