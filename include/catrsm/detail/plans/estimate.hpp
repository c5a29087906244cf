#pragma once

// The predicted costs that a plan carries.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The predicted costs of a step. Its workspace is no estimate but a bound, since users set limits on it.
struct Estimate {
  Amount messages = 0;
  Amount words = 0;
  Amount flops = 0;
  Amount seconds = 0;
  Amount bytes = 0;
  Amount relay_bytes = 0;  ///< on top of those, but only where the limit has them to spare

  /// One step after another: the first has freed its workspace.
  Estimate& operator+=(const Estimate& next) {
    return *this = {messages + next.messages,    words + next.words,
                    flops + next.flops,          seconds + next.seconds,
                    std::max(bytes, next.bytes), std::max(relay_bytes, next.relay_bytes)};
  }
  friend Estimate operator+(Estimate a, const Estimate& b) { return a += b; }

  friend Estimate operator*(Amount times, const Estimate& a) {
    if (times == 0) return {};
    return {times * a.messages, times * a.words, times * a.flops, times * a.seconds, a.bytes, a.relay_bytes};
  }

  /// The same step, with more workspace held throughout.
  Estimate plus_workspace(Amount more) const {
    return {messages, words, flops, seconds, bytes + more, relay_bytes};
  }

  Costs costs() const {
    const auto plain = [](Amount amount) { return static_cast<double>(amount); };
    return {plain(messages), plain(words), plain(flops), plain(seconds), (bytes + relay_bytes).whole()};
  }
};

}  // namespace catrsm::detail
