#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/scalar.hpp>

namespace catrsm::detail {

/// The prices of a Machine, for one scalar. Each operation's own cost stands beside it, and is made of these.
struct CostModel {
  Amount per_message, per_word, per_flop, per_copy;
  Amount entry_bytes;
  bool has_reproducible_sums;
  Amount spare_bytes = Amount::unlimited();  ///< as in Network

  template <class T>
  static CostModel of(const Machine& machine) {
    constexpr int without_vectors = 8;
    constexpr Index work =
        bytes_of<T> * (is_self_conjugate<Actual<T>> ? 1 : 2) * (BlasScalar<Actual<T>> ? 1 : without_vectors);
    return {Amount::of(machine.per_message),
            Amount::of(machine.per_word),
            Amount::of(machine.per_flop) * work * words_a_byte,
            Amount::of(machine.per_copy),
            bytes_of<T>,
            sums_are_reproducible<T>};
  }

  Amount bytes(Amount count) const { return count * entry_bytes; }
  Amount words(Amount count) const { return bytes(count) * words_a_byte; }

  Estimate copy(Amount count) const { return {0, 0, 0, words(count) * per_copy}; }
  Estimate arithmetic(Amount flops) const { return {0, 0, flops, flops * per_flop}; }
  Estimate send(Amount messages, Amount count) const {
    const Amount sent = words(count);
    return {messages, sent, 0, messages * per_message + sent * per_word};
  }

  /// The time that a step spends waiting for its messages.
  Amount waiting(const Estimate& step) const { return step.messages * per_message + step.words * per_word; }

  /// Seconds, with the first touch of the workspace.
  Amount time(const Estimate& step) const {
    return step.seconds + step.bytes * (words_a_byte / 4) * per_copy;
  }

  /// Whether a step is to be preferred. Of two that are over the budget, the leaner is.
  bool prefers(const Estimate& a, const Estimate& b, Amount budget) const {
    return a.bytes <= budget && b.bytes <= budget ? time(a) < time(b) : a.bytes < b.bytes;
  }

  /// Working out any move or allgather takes about as long as copying this many entries.
  static constexpr Amount bookkeeping = 4000;
  static constexpr Amount words_a_byte = Amount(1) / word_bytes;
};

}  // namespace catrsm::detail
