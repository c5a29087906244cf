#pragma once

// What each step of the algorithms costs on its busiest rank: the paper's formulas for the collectives,
// applied to the pieces that the real layout gives.

#include <catrsm/comm/butterfly/doubling.hpp>
#include <catrsm/core/dry.hpp>
#include <catrsm/core/estimate.hpp>
#include <catrsm/core/machine.hpp>
#include <catrsm/core/scalar.hpp>
#include <catrsm/distribution/distribution.hpp>
#include <catrsm/movement/route.hpp>
#include <catrsm/movement/shares.hpp>

#include <algorithm>
#include <cmath>
#include <numeric>

namespace catrsm::detail {

/// A bound on the entries of one piece.
inline Amount entries(const Partition& a) { return Amount(a.rows.most()) * Amount(a.cols.most()); }

/// The leading rows and columns, as a stand-in for any block of that size.
inline Partition corner(const Partition& a, Index rows, Index cols) {
  return a.block({0, std::min(rows, a.rows.size())}, {0, std::min(cols, a.cols.size())});
}

/// The share of the fullest piece that a triangle takes up: a half, and more if its blocks are few.
inline Amount triangle_fill(const Partition& a) {
  const Amount lead = Amount(a.rows.period() - a.rows.block() + a.cols.period() - a.cols.block()) / 2;
  return std::min<Amount>(1, 0.5 + 0.5 * (lead + 1) / Amount(std::max<Index>(1, a.rows.size())));
}

/// About how many parts of `to` share indices with one part of `from`.
inline Amount fan(const Axis& from, const Axis& to) {
  if (to.parts() == 1 || from.size() == 0) return 1;
  if (!from.regular() || !to.regular()) return std::min(Amount(to.parts()), Amount(from.most()));
  if (from.parts() == 1) return std::min(Amount(to.parts()), Amount(ceil_div(from.size(), to.block())));
  const Index small = std::min(from.block(), to.block());
  const bool nested =
      from.block() % small == 0 && to.block() % small == 0 && (from.first() - to.first()) % small == 0;
  const Index for_each_block = ceil_div(std::min(from.block(), from.size()), to.block()) + (nested ? 0 : 1);
  const Index blocks =
      std::min(ceil_div(from.size(), from.period()), to.period() / std::gcd(from.period(), to.period()));
  return std::min(Amount(to.parts()), Amount(blocks) * Amount(for_each_block));
}

inline Amount fan(const Partition& from, const Partition& to) {
  return fan(from.rows, to.rows) * fan(from.cols, to.cols);
}

/// Whether each share is one block of whole columns, so that an allgather has nothing to unpack.
inline bool is_in_place(const Partition& face, const Partition& shares) {
  return (shares.rows.parts() == face.rows.parts() || shares.rows.is_in_one_part()) &&
         shares.cols.size() <= shares.cols.period();
}

/// The ranks among which a move takes place.
struct Participants {
  int ranks;
  bool closed = false;  ///< a rank's partners are also each other's, as in an all-to-all
};

struct CostModel {
  Amount per_message, per_word, per_flop, per_copy;  ///< as in Machine
  Amount entry_bytes;
  Amount flop_weight;  ///< the time of a multiply-add, in those of doubles

  template <class T>
  static CostModel of(const Machine& machine) {
    const Amount bytes = Amount(bytes_of<T>);
    const bool is_complex = !is_self_conjugate<Actual<T>>;
    constexpr Amount without_vectors = 8;
    return {Amount::of(machine.per_message),
            Amount::of(machine.per_word),
            Amount::of(machine.per_flop),
            Amount::of(machine.per_copy),
            bytes,
            bytes / word_bytes * (is_complex ? 2 : 1) * (BlasScalar<Actual<T>> ? 1 : without_vectors)};
  }

  Amount bytes(Amount count) const { return count * entry_bytes; }
  Amount bytes(const Partition& a) const { return bytes(entries(a)); }

  /// Seconds, with the first touch of the workspace.
  Amount time(const Estimate& step) const { return step.seconds + step.bytes / word_bytes * per_copy / 4; }

  /// Whether a step is to be preferred. Of two that are over the budget, the leaner is.
  bool prefers(const Estimate& a, const Estimate& b, Amount budget) const {
    return a.bytes <= budget && b.bytes <= budget ? time(a) < time(b) : a.bytes < b.bytes;
  }

  Estimate copy(Amount count) const { return {0, 0, 0, bytes(count) / word_bytes * per_copy}; }

  Estimate arithmetic(Amount flops) const { return {0, 0, flops, flops * flop_weight * per_flop}; }

  Estimate send(Amount messages, Amount count) const {
    const Amount words = bytes(count) / word_bytes;
    return {messages, words, 0, messages * per_message + words * per_word};
  }

  /// A gemm copies its factors and passes over its result, which is what slows thin ones.
  Estimate product(Amount rows, Amount inner, Amount cols, Amount fill = 1) const {
    constexpr Index depth_of_a_pass = 384;
    const Amount passes = ceil_div(inner.whole(), depth_of_a_pass);
    return arithmetic(fill * rows * inner * cols) +
           copy(fill * rows * inner + inner * cols + passes * rows * cols / 2);
  }

  /// The small blocks along the diagonal of a triangle cost more than their flops.
  Estimate along_diagonal(Amount rows, Amount cols) const {
    constexpr Amount fewest_columns = 32;
    return copy(rows * std::max(cols, fewest_columns) * 4);
  }

  Estimate local_solve(Amount rows, Amount cols) const {
    return product(rows, rows, cols, 0.5) + along_diagonal(rows, cols);
  }

  /// The time that a step spends waiting for its messages.
  Amount waiting(const Estimate& step) const { return step.messages * per_message + step.words * per_word; }

  /// As much of that as a product of these sides can fill: a Lookahead starts no slice for a short wait.
  Amount fillable(const Estimate& step, Amount rows, Amount inner, Amount cols) const {
    const Amount a_wait = latency_bytes + word_bytes * step.words / std::max<Amount>(step.messages, 1);
    const Amount least_wait = bytes(std::min({rows * inner, inner * cols, rows * cols})) / 2;
    const Amount share = a_wait < least_wait ? a_wait / least_wait : 1;
    return share * sqrt(share) * waiting(step);
  }

  /// The same step, with local work done during `seconds` of its waiting. Not all of that is gained, since
  /// within a node it is the processor that moves a message.
  static Estimate overlapped(Estimate step, Amount seconds) {
    constexpr Amount gained = 0.7;
    step.seconds -= gained * seconds;
    return step;
  }

  Estimate local_inverse(Amount rows) const {
    return arithmetic(rows * rows * rows / 6) + copy(6 * rows * rows);
  }

  /// A move in which a rank has `partners`, and sends or receives up to these entries.
  Estimate move(Amount partners, Amount sent, Amount received, Amount fill, Participants participants) const {
    const int fan = static_cast<int>(std::min<Index>(partners.whole(), participants.ranks));
    const bool closed = participants.closed || fan == participants.ranks;
    const Amount most = std::max(sent, received);
    const AllToAll all_to_all{closed ? fan : participants.ranks, fan, bytes(most)};
    const Amount kept = closed ? std::min(sent, received) / fan : 0;
    const Estimate sending =
        all_to_all.route() == Route::relayed
            ? send(ceil_log2(all_to_all.group), fill * most * ceil_log2(all_to_all.group) / 2)
            : send(closed ? fan - 1 : fan, fill * (most - kept));
    return (sending + copy(fill * (sent + received - kept) + bookkeeping)).holding(bytes(sent + received));
  }

  Estimate move(const Partition& from, const Partition& to, Participants participants,
                Amount fill = 1) const {
    return move(std::max(fan(from, to), fan(to, from)), entries(from), entries(to), fill, participants);
  }

  /// `total` entries on `members` ranks, none with more than `share`. A reduce-scatter sends the same.
  /// Of a triangle, the fullest half of the members has up to three quarters, and so on.
  Estimate allgather(int members, Amount total, Amount share, bool triangular = false) const {
    if (members == 1) return {};
    if (is_lopsided(members, bytes(total), bytes(share)))
      return send(3 * ceil_log2(members), 3 * total - share) + copy(share + bookkeeping);
    const Amount mean = total / members;
    const Amount holders = std::clamp<Amount>(2 * total / std::max<Amount>(share, 1), 1, members);
    Amount count = 0;
    for (int width = 1; width < members; width *= 2) {
      const Amount senders = std::min(width, members - width);
      const Amount others = std::max<Amount>(0, 1 - senders / holders);
      // Participants several neighbours, few have the largest share.
      const Amount likely = senders * mean + sqrt(senders) * std::max<Amount>(0, share - mean);
      count +=
          triangular ? std::min(total * (1 - others * others), share * senders) : std::min(total, likely);
    }
    return send(ceil_log2(members), count) + copy(share + bookkeeping);
  }

  /// `in_shares` says that the source already lies as the allgather wants it. The result is workspace.
  Estimate replicate(const Partition& source, const Partition& face, int layers, Participants participants,
                     bool in_shares, Amount fill = 1) const {
    const Partition shares = face.split_like(source, layers);
    const bool triangular = fill < 1;
    const Amount share = entries(shares) * (triangular ? std::max(fill, triangle_fill(shares)) : 1);
    Estimate all = allgather(layers, fill * entries(face), share, triangular);
    if (layers > 1 && (triangular || !is_in_place(face, shares))) {
      const bool turns = !triangular && layers >= fewest_layers_to_transpose &&
                         is_in_place(face.transposed(), shares.transposed());
      all += copy(turns ? share : fill * entries(face));
    }
    if (!in_shares) all += move(source, shares, participants, fill);
    all.bytes = 2 * bytes(face) + bytes(source);
    return all;
  }

  /// `in_shares` says that the target lies as the reduce-scatter leaves it.
  Estimate reduce(const Partition& face, int layers, const Partition& target, Participants participants,
                  bool in_shares) const {
    const Partition shares = face.split_like(target, layers);
    Estimate all = allgather(layers, entries(face), entries(shares));
    const Amount additions = all.words * word_bytes / entry_bytes + entries(target);
    all += Estimate{0, 0, additions, copy(2 * additions).seconds};
    if (layers > 1) all += copy(entries(face));
    if (!in_shares) all += move(shares, target, participants);
    all.bytes = 2 * bytes(face) + bytes(target);
    return all;
  }

  /// Working out any move or allgather takes about as long as copying this many entries.
  static constexpr Amount bookkeeping = 4000;
};

}  // namespace catrsm::detail
