#pragma once

#include <catrsm/core/amount.hpp>
#include <catrsm/core/dry.hpp>
#include <catrsm/core/machine.hpp>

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
  Estimate holding(Amount more) const { return {messages, words, flops, seconds, bytes + more, relay_bytes}; }

  Costs costs() const {
    const auto plain = [](Amount amount) { return static_cast<double>(amount); };
    return {plain(messages), plain(words), plain(flops), plain(seconds), (bytes + relay_bytes).whole()};
  }
};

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
