#pragma once

// The α-β-γ model, in which the planner prices both its formulas and its traces.
//
// A step that sends S messages of W words in all, does F multiply-adds and copies C words within a rank takes
//
//   seconds = α·S + β·W + γ·F + per_copy·C.
//
// α and β depend on whether a message leaves its node. If m ranks of a node send out of it at the same time,
// each word costs max(β, m·per_word_on_link). The formulas take all the node's ranks to do so.
//
// Prices have the type Amount, which rounds after each operation. So reordering the terms of a formula may
// change which plan wins a tie.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/planning/scalar_cost.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>
#include <cstdint>

namespace catrsm::detail {

/// The prices of messages between two ranks, in seconds.
struct MessagePrices {
  Amount per_message;  ///< This is α.
  Amount per_word;     ///< This is β.

  Amount seconds(Amount messages, Amount words) const { return messages * per_message + words * per_word; }
};

/// The prices of a Machine, for one scalar type and one grid.
struct CostModel {
  MessagePrices in_node;
  MessagePrices across_idle_link;  ///< These hold between nodes while no other rank uses the links.
  Amount per_word_on_link;
  Amount per_flop;     ///< This is γ, in seconds for one multiply-add of this scalar.
  Amount per_copy;     ///< It takes this many seconds to copy one word within a rank.
  Amount entry_bytes;  ///< One scalar takes this many bytes.
  GridShape node;      ///< The ranks of one node span this many rows and columns of the grid.
  MessagePrices across_nodes = across_link_shared_by(node.ranks());

  /// The time that a rank takes to work out what a move or a collective sends to whom, given as the number
  /// of words that it could copy in that time. It is a rule of thumb.
  static constexpr Amount bookkeeping = 4000;

  static constexpr Amount words_per_byte = Amount(1) / word_bytes;

  /// Returns the model for scalars of type T.
  template <class T>
  static CostModel of(const Machine& machine, GridShape node = {}) {
    const MachineCosts costs(machine);
    return {.in_node = {Amount::of(costs.per_message_in_node), Amount::of(costs.per_word_in_node)},
            .across_idle_link = {Amount::of(costs.per_message), Amount::of(costs.per_word)},
            .per_word_on_link = Amount::of(costs.per_word_on_link),
            .per_flop = Amount::of(costs.per_flop) * cost_of_multiply_add<Actual<T>>(),
            .per_copy = Amount::of(costs.per_copy),
            .entry_bytes = bytes_of<T>(),
            .node = node};
  }

  MessagePrices across_link_shared_by(int senders) const {
    return {across_idle_link.per_message, std::max(across_idle_link.per_word, senders * per_word_on_link)};
  }

  /// Returns the model for a matrix that lies on the transpose of the grid.
  CostModel transposed() const {
    CostModel other = *this;
    other.node = {node.cols, node.rows};
    return other;
  }

  std::int64_t hash() const {
    return Hash{}
        .add(in_node.per_message, in_node.per_word, across_idle_link.per_message, across_idle_link.per_word)
        .add(per_word_on_link, per_flop, per_copy, entry_bytes, node.rows, node.cols)
        .value();
  }

  Amount bytes(Amount entries) const { return entries * entry_bytes; }
  Amount words(Amount entries) const { return bytes(entries) * words_per_byte; }

  /// Returns the cost of this many multiply-adds, and of copying this many entries within a rank.
  Estimate work(Amount flops, Amount copied) const {
    return {.flops = flops, .seconds = flops * per_flop + words(copied) * per_copy};
  }

  /// Returns the cost of the bookkeeping of one move or collective, and of copying this many entries.
  Estimate packing(Amount copied) const { return {.seconds = (words(copied) + bookkeeping) * per_copy}; }

  /// Returns the cost of sending this many messages, which hold `entries` in all. The fraction `leaving` of
  /// them goes to other nodes.
  Estimate send(Amount messages, Amount entries, Amount leaving) const {
    const Amount sent = words(entries);
    const Amount seconds =
        leaving * across_nodes.seconds(messages, sent) + (1 - leaving) * in_node.seconds(messages, sent);
    return {.messages = messages, .words = sent, .seconds = seconds, .waiting = seconds};
  }

  /// Returns the seconds by which plans are compared. Workspace counts a little, so that the leaner plan wins
  /// a near tie: each word as a sixteenth of a copy.
  Amount time(const Estimate& step) const {
    constexpr Amount words_copied_per_byte = words_per_byte / 16;
    return step.seconds + step.bytes * words_copied_per_byte * per_copy;
  }

  /// Returns whether a is better than b. If both fit in `budget` bytes, the faster one is better. Otherwise
  /// the one with less workspace is.
  bool prefers(const Estimate& a, const Estimate& b, Amount budget) const {
    const bool both_fit = a.bytes <= budget && b.bytes <= budget;
    return both_fit ? time(a) < time(b) : a.bytes < b.bytes;
  }
};

}  // namespace catrsm::detail
