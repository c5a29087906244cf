#pragma once

// Allgather by recursive doubling, and reduce-scatter as the same exchanges run backwards.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>
#include <bit>
#include <span>

namespace catrsm::detail {

/// Doubling sends a dominant piece log p times over. Going through its owner costs three times the
/// messages, but 3n words at most.
inline bool is_lopsided(int members, Amount total_bytes, Amount largest_bytes) {
  if (total_bytes <= 2 * latency_bytes) return false;  // which spares small calls the sum
  Amount saved = -3 * total_bytes;
  for (Index width = 1; width < members; width *= 2) saved += std::min(total_bytes, width * largest_bytes);
  return saved > 2 * latency_bytes * ceil_log2(members);
}

/// One exchange of an allgather: what this rank has goes to `to`, and more comes from `from`.
struct Round {
  int to;
  int from;
  Range have;
  Range gain;
};

/// The ⌈log p⌉ rounds, over an array that has been rotated to bring `rotation` to the front.
struct Doubling {
  Index rotation = 0;
  List<Round> rounds;
};

inline Doubling butterfly_rounds(const Group& group, const Pieces& pieces) {
  Doubling doubling;
  for (int width = 1; width < group.size(); width *= 2) {
    const int partner = group.me() ^ width;
    const auto held_by = [&](int member) {
      const int first = member - member % width;
      return extent(pieces, {first, first + width});
    };
    doubling.rounds.push_back(
        {group.rank(partner), group.rank(partner), held_by(group.me()), held_by(partner)});
  }
  return doubling;
}

/// Bruck's rounds, for any group size. A member collects the pieces that follow its own, round the group.
inline Doubling bruck_rounds(const Group& group, const Pieces& pieces) {
  const int me = group.me();
  Doubling doubling{pieces.offset(me), {}};
  const auto offset = [&](int ahead) {
    const int member = me + ahead;
    const Index end = member <= group.size() ? pieces.offset(member)
                                             : pieces.total() + pieces.offset(member - group.size());
    return end - doubling.rotation;
  };
  for (int width = 1; width < group.size(); width *= 2) {
    const int count = std::min(width, group.size() - width);
    doubling.rounds.push_back({group.rank(me - width), group.rank(me + width), Range{0, offset(count)},
                               Range{offset(width), offset(width + count)}});
  }
  return doubling;
}

inline bool is_power_of_two(int members) { return std::has_single_bit(static_cast<unsigned>(members)); }

inline Doubling doubling_for(const Group& group, const Pieces& pieces) {
  return is_power_of_two(group.size()) ? butterfly_rounds(group, pieces) : bruck_rounds(group, pieces);
}

template <class T, class Comm>
void allgather_by_doubling(const Comm& comm, const Group& group, std::span<T> data, const Pieces& pieces) {
  const Purpose why = purpose("allgather", group, pieces.offsets());
  const auto [rotation, rounds] = doubling_for(group, pieces);
  detail::rotate(data, rotation);
  for (const Round& round : rounds) {
    send_receive<T>(comm, {round.to, slice(data, round.have)}, {round.from, slice(data, round.gain)}, why);
  }
  detail::rotate(data, pieces.total() - rotation);
}

template <class T, class Comm>
void reduce_scatter_by_halving(const Comm& comm, const Group& group, std::span<T> data,
                               const Pieces& pieces) {
  const Purpose why = purpose("reduce-scatter", group, pieces.offsets());
  const auto [rotation, rounds] = doubling_for(group, pieces);
  Index most = 0;
  for (const Round& round : rounds) most = std::max(most, round.have.size());
  const Buffer<T> inbox(most);

  detail::rotate(data, rotation);
  for (const Round* next = rounds.end(); next != rounds.begin();) {
    const Round* const round = --next;
    const auto terms = slice(inbox.span(), {0, round->have.size()});
    send_receive<T>(comm, {round->from, slice(data, round->gain)}, {round->to, terms}, why);
    add_into(terms, slice(data, round->have));
  }
  detail::rotate(data, pieces.total() - rotation);
}

}  // namespace catrsm::detail
