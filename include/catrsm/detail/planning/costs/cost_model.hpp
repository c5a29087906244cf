#pragma once

// The α-β-γ model from which every predicted cost is built.
//
// A step that sends S messages of W words in all, does F multiply-adds and copies C words within a rank takes
//
//   seconds = α·S + β·W + γ·F + per_copy·C.
//
// The other files of this folder price the library's operations in these terms, for the busiest rank. They
// use formulas, and do not run the operations, so that planning for a million ranks stays quick.
//
// Times, messages and words are estimates. A constant in them is a rule of thumb unless its comment derives
// it, and tests/plan/predictions.cpp compares the results with the simulator's. The workspace, in contrast,
// must be an upper bound, since users set limits on it.
//
// The formulas compute in the type Amount, which rounds after each operation. So reordering the terms of a
// formula may change which plan wins a tie.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

namespace catrsm::detail {

/// The prices of a Machine, for one scalar type.
struct CostModel {
  Amount per_message;          ///< This is α, in seconds.
  Amount per_word;             ///< This is β, in seconds.
  Amount per_flop;             ///< This is γ, in seconds for one multiply-add of this scalar.
  Amount per_copy;             ///< It takes this many seconds to copy one word within a rank.
  Amount entry_bytes;          ///< One scalar takes this many bytes.
  bool has_reproducible_sums;  ///< If so, two ranks that add the same scalars get the same bits.
  /// The workspace that a move may use to relay its messages. See Routing, in movement/routing.hpp.
  Amount spare_bytes = Amount::unlimited();

  /// The time that a rank takes to work out what a move or an allgather sends to whom, given as the number
  /// of entries that it could copy in that time. It is a rule of thumb.
  static constexpr Amount bookkeeping = 4000;
  static constexpr Amount words_per_byte = Amount(1) / word_bytes;

  /// Returns the model for scalars of type T.
  ///
  /// The machine's γ is for doubles, and is scaled by the scalar's size. A complex multiply-add costs four
  /// real ones, but the size accounts for only a factor of 2, so γ is doubled again. A scalar that the BLAS
  /// lacks is taken to be 8 times slower still, for want of SIMD.
  template <class T>
  static CostModel of(const Machine& machine) {
    constexpr int slowdown_if_complex = is_self_conjugate<Actual<T>> ? 1 : 2;
    constexpr int slowdown_without_simd = BlasScalar<Actual<T>> ? 1 : 8;
    constexpr Index equivalent_bytes = bytes_of<T> * slowdown_if_complex * slowdown_without_simd;
    return {.per_message = Amount::of(machine.per_message),
            .per_word = Amount::of(machine.per_word),
            .per_flop = Amount::of(machine.per_flop) * equivalent_bytes * words_per_byte,
            .per_copy = Amount::of(machine.per_copy),
            .entry_bytes = bytes_of<T>,
            .has_reproducible_sums = sums_are_reproducible<T>};
  }

  Amount bytes(Amount entries) const { return entries * entry_bytes; }
  Amount words(Amount entries) const { return bytes(entries) * words_per_byte; }

  /// Returns the cost of copying this many entries within a rank.
  Estimate copy(Amount entries) const { return {.seconds = words(entries) * per_copy}; }

  /// Returns the cost of this many multiply-adds, at the speed of a large gemm.
  Estimate arithmetic(Amount flops) const { return {.flops = flops, .seconds = flops * per_flop}; }

  /// Returns the cost of sending this many messages, which hold `entries` in all.
  Estimate send(Amount messages, Amount entries) const {
    const Amount sent = words(entries);
    return {.messages = messages, .words = sent, .seconds = messages * per_message + sent * per_word};
  }

  /// Returns α·S + β·W: the seconds that a step spends waiting for its messages.
  Amount waiting(const Estimate& step) const { return step.messages * per_message + step.words * per_word; }

  /// Returns the seconds by which plans are compared: the step's own, and those of the first touch of its
  /// workspace, which is taken to cost a quarter of a copy.
  Amount time(const Estimate& step) const {
    constexpr Amount words_copied_per_byte_touched = words_per_byte / 4;
    return step.seconds + step.bytes * words_copied_per_byte_touched * per_copy;
  }

  /// Returns whether a is better than b. If both fit in `budget` bytes, the faster one is better. Otherwise
  /// the one with less workspace is.
  bool prefers(const Estimate& a, const Estimate& b, Amount budget) const {
    const bool both_fit = a.bytes <= budget && b.bytes <= budget;
    return both_fit ? time(a) < time(b) : a.bytes < b.bytes;
  }
};

}  // namespace catrsm::detail
