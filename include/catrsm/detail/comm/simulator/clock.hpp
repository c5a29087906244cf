#pragma once

// The simulator's time, which is the length of the critical path so far.
//
// Doing one thing after another adds their clocks. Waiting for two things takes the later of their clocks.
// Messages, words, flops and seconds each have a critical path of their own, so these four measures are
// added and compared separately.

#include <catrsm/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The length of the longest path that ends at one event of a simulated run, by each of four measures.
struct Clock {
  double messages = 0;
  double words = 0;
  double flops = 0;
  double seconds = 0;

  /// Returns the time that local work takes: γ·flops seconds.
  static Clock work(double flops, const Machine& machine) {
    return {.flops = flops, .seconds = machine.per_flop * flops};
  }

  friend Clock operator+(const Clock& a, const Clock& b) {
    return {a.messages + b.messages, a.words + b.words, a.flops + b.flops, a.seconds + b.seconds};
  }

  /// Returns the time by which both events have happened.
  friend Clock later_of(const Clock& a, const Clock& b) {
    return {std::max(a.messages, b.messages), std::max(a.words, b.words), std::max(a.flops, b.flops),
            std::max(a.seconds, b.seconds)};
  }
};

}  // namespace catrsm::detail
