#pragma once

#include <catrsm/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The longest path that ends at one event of a simulated run, by each of four measures.
struct Clock {
  double messages = 0;
  double words = 0;
  double flops = 0;
  double seconds = 0;

  static Clock message(double words, const Machine& machine) {
    return {1, words, 0, machine.per_message + machine.per_word * words};
  }
  static Clock work(double flops, const Machine& machine) { return {0, 0, flops, machine.per_flop * flops}; }

  friend Clock operator+(const Clock& a, const Clock& b) {
    return {a.messages + b.messages, a.words + b.words, a.flops + b.flops, a.seconds + b.seconds};
  }
  friend Clock later(const Clock& a, const Clock& b) {
    return {std::max(a.messages, b.messages), std::max(a.words, b.words), std::max(a.flops, b.flops),
            std::max(a.seconds, b.seconds)};
  }
};

}  // namespace catrsm::detail
