#pragma once

// The predicted costs that a plan carries, and how the costs of its steps add up.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The predicted costs of a step, along the critical path. Times and counts add up from step to step.
/// Workspace does not, because each step frees its own.
struct Estimate {
  Amount messages = 0;  ///< The paper's S.
  Amount words = 0;     ///< The paper's W.
  Amount flops = 0;     ///< The paper's F, which counts multiply-adds.
  Amount seconds = 0;   ///< The time on the machine that the plan is for.

  /// The peak workspace of any rank. It is an upper bound and not just an estimate, since users set limits
  /// on it.
  Amount bytes = 0;

  /// Further workspace, in which moves are relayed to save messages. It is used only if the limit leaves
  /// room.
  Amount relay_bytes = 0;

  /// Appends a step that starts when this one has ended.
  Estimate& operator+=(const Estimate& next) {
    messages = messages + next.messages;
    words = words + next.words;
    flops = flops + next.flops;
    seconds = seconds + next.seconds;
    bytes = std::max(bytes, next.bytes);
    relay_bytes = std::max(relay_bytes, next.relay_bytes);
    return *this;
  }

  /// Returns the costs of one step after another.
  friend Estimate operator+(Estimate first, const Estimate& second) { return first += second; }

  /// Returns the costs of a step that is repeated. A step that never runs takes no workspace either.
  friend Estimate operator*(Amount times, const Estimate& step) {
    if (times == 0) return {};
    return {.messages = times * step.messages,
            .words = times * step.words,
            .flops = times * step.flops,
            .seconds = times * step.seconds,
            .bytes = step.bytes,
            .relay_bytes = step.relay_bytes};
  }

  /// Returns the costs of this step if `held_bytes` of other workspace are held throughout it.
  Estimate plus_workspace(Amount held_bytes) const {
    Estimate total = *this;
    total.bytes = bytes + held_bytes;
    return total;
  }

  /// Returns these costs in the form that users see, in which the workspace includes that of relays.
  Costs costs() const {
    return {static_cast<double>(messages), static_cast<double>(words), static_cast<double>(flops),
            static_cast<double>(seconds), (bytes + relay_bytes).whole()};
  }
};

}  // namespace catrsm::detail
