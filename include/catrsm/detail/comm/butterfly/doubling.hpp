#pragma once

// Allgather by recursive doubling, and reduce-scatter by recursive halving.
//
// In an allgather among p members, each starts with one piece of an array. In each of ⌈log p⌉ rounds it
// sends the pieces that it has, and receives as many new ones, or as many as it still lacks. Member 1 holds
// these pieces after each round:
//
//     p = 4, a butterfly:         {1}   {0, 1}   {0, 1, 2, 3}
//     p = 5, Bruck's algorithm:   {1}   {1, 2}   {1, 2, 3, 4}   {1, 2, 3, 4, 0}
//
// The butterfly needs p to be a power of two. Bruck's algorithm works for any p, but its pieces wrap round
// the end of the array. So a member first rotates its array, which keeps every message contiguous.
//
// A reduce-scatter runs the same rounds in the opposite order and direction, and adds what it receives.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <iterator>
#include <span>

namespace catrsm::detail {

/// What one rank does in one round of an allgather.
struct AllgatherRound {
  int send_to;       ///< The rank that gets the entries `sent`.
  int receive_from;  ///< The rank that supplies the entries `received`.
  Range sent;
  Range received;
};

/// All that one rank does in an allgather.
struct AllgatherSchedule {
  /// The array is first rotated to bring this index to the front. The rounds index the rotated array.
  Index rotation = 0;
  List<AllgatherRound> rounds;
};

inline bool is_power_of_two(int members) { return std::has_single_bit(static_cast<unsigned>(members)); }

/// Returns the rounds of a butterfly. When each member has `width` pieces, it trades them with the member
/// whose number differs from its own only in the bit of value `width`.
inline AllgatherSchedule butterfly_schedule(const Group& group, const Pieces& pieces) {
  CATRSM_EXPECTS(is_power_of_two(group.size()));
  AllgatherSchedule schedule;
  for (int width = 1; width < group.size(); width *= 2) {
    const auto held_by = [&](int member) {
      const int first = member - member % width;
      return extent(pieces, {first, first + width});
    };
    const int partner = group.me() ^ width;
    schedule.rounds.push_back({.send_to = group.rank(partner),
                               .receive_from = group.rank(partner),
                               .sent = held_by(group.me()),
                               .received = held_by(partner)});
  }
  return schedule;
}

/// Returns the rounds of Bruck's algorithm. When each member has the `width` pieces that start with its own,
/// it gets the next ones from the member that is `width` places ahead.
inline AllgatherSchedule bruck_schedule(const Group& group, const Pieces& pieces) {
  const int me = group.me();
  const int members = group.size();
  AllgatherSchedule schedule{.rotation = pieces.offset(me), .rounds = {}};
  // Returns where the piece of member me + ahead starts in the rotated array, for 0 <= ahead <= members.
  const auto rotated_offset = [&](int ahead) {
    const int member = me + ahead;
    if (member <= members) return pieces.offset(member) - schedule.rotation;
    return pieces.total() + pieces.offset(member - members) - schedule.rotation;
  };
  for (int width = 1; width < members; width *= 2) {
    const int count = std::min(width, members - width);  // The last round brings only what is missing.
    schedule.rounds.push_back({.send_to = group.rank(me - width),
                               .receive_from = group.rank(me + width),
                               .sent = {0, rotated_offset(count)},
                               .received = {rotated_offset(width), rotated_offset(width + count)}});
  }
  return schedule;
}

/// Returns the rounds of a butterfly if the size of the group allows one, and otherwise Bruck's.
inline AllgatherSchedule allgather_schedule(const Group& group, const Pieces& pieces) {
  CATRSM_EXPECTS(number_of_pieces(pieces) == group.size());
  return is_power_of_two(group.size()) ? butterfly_schedule(group, pieces) : bruck_schedule(group, pieces);
}

/// Gives every member all the pieces of `data`. On entry, `data` has this member's piece in its place.
template <class T, class Comm>
void allgather_by_doubling(const Comm& comm, const Group& group, std::span<T> data, const Pieces& pieces) {
  CATRSM_EXPECTS(std::ssize(data) >= pieces.total());
  const Purpose purpose = collective_purpose("allgather", group, pieces.offsets());
  const AllgatherSchedule schedule = allgather_schedule(group, pieces);
  const std::span<T> all_pieces = slice(data, {0, pieces.total()});

  detail::rotate(all_pieces, schedule.rotation);
  for (const AllgatherRound& round : schedule.rounds) {
    send_receive<T>(comm, {round.send_to, slice(data, round.sent)},
                    {round.receive_from, slice(data, round.received)}, purpose);
  }
  detail::rotate(all_pieces, pieces.total() - schedule.rotation);
}

/// Replaces this member's piece of `data` by the sum of that piece over all members, and overwrites the rest.
template <class T, class Comm>
void reduce_scatter_by_halving(const Comm& comm, const Group& group, std::span<T> data,
                               const Pieces& pieces) {
  CATRSM_EXPECTS(std::ssize(data) >= pieces.total());
  const Purpose purpose = collective_purpose("reduce-scatter", group, pieces.offsets());
  const AllgatherSchedule schedule = allgather_schedule(group, pieces);
  const std::span<T> all_pieces = slice(data, {0, pieces.total()});
  Index longest_message = 0;
  for (const AllgatherRound& round : schedule.rounds) {
    longest_message = std::max(longest_message, round.sent.size());
  }
  const Buffer<T> inbox(longest_message);

  detail::rotate(all_pieces, schedule.rotation);
  for (std::size_t left = schedule.rounds.size(); left > 0; --left) {
    // The entries that an allgather would receive are sent, and those that it would send get new terms.
    const AllgatherRound& round = schedule.rounds[left - 1];
    const std::span<T> terms = slice(inbox.span(), {0, round.sent.size()});
    send_receive<T>(comm, {round.receive_from, slice(data, round.received)}, {round.send_to, terms}, purpose);
    add_into(terms, slice(data, round.sent));
  }
  detail::rotate(all_pieces, pieces.total() - schedule.rotation);
}

}  // namespace catrsm::detail
