#pragma once

// The two routes of an all-to-all: the direct one, which takes the fewest words, and Bruck's algorithm,
// which takes only ⌈log p⌉ messages among p members.
//
// For both, `out` holds the pieces to send in the order of their receivers, and `in` gets the pieces that
// arrive, in the order of their senders. Here a piece is what one member sends to one other member.

#include <catrsm/collectives.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <iterator>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Sends each piece that is not empty straight to its receiver, all in one exchange.
template <class T, class Comm>
void all_to_all_directly(const Comm& comm, const Group& group, std::span<const T> out, std::span<T> in,
                         const Traffic& traffic) {
  const int me = group.me();
  const int members = group.size();
  const Pieces sent = traffic.from(me, members);
  const Pieces received = traffic.to(me, members);
  CATRSM_EXPECTS(std::ssize(out) >= sent.total() && std::ssize(in) >= received.total());

  // Each member starts with its own neighbour, so that they do not all send to the same member at once.
  List<Send<T>> sends;
  List<Receive<T>> receives;
  for (int distance = 1; distance < members; ++distance) {
    const int to = wrap(me + distance, members);
    const int from = wrap(me - distance, members);
    if (sent.size(to) > 0) sends.push_back({group.rank(to), slice(out, extent(sent, to))});
    if (received.size(from) > 0) receives.push_back({group.rank(from), slice(in, extent(received, from))});
  }
  copy_into(slice(out, extent(sent, me)), slice(in, extent(received, me)));
  comm.exchange(std::span<const Send<T>>(sends), std::span<const Receive<T>>(receives),
                collective_purpose("all-to-all", group));
}

/// The pieces that move in one round of Bruck's all-to-all, as one member sees them.
struct RelayRound {
  std::vector<int> distances;  ///< For each piece that moves, the distance from its sender to its receiver.
  Pieces arriving;             ///< The layout of the incoming message, in the order of `distances`.
};

/// Returns the round in which pieces go `hop` members ahead, where `hop` is a power of two.
inline RelayRound relay_round(const Group& group, const Traffic& traffic, int hop) {
  const int members = group.size();
  CATRSM_EXPECTS(0 < hop && hop < members);
  std::vector<int> distances;
  std::vector<Index> sizes;
  for (int distance = hop; distance < members; ++distance) {
    if ((distance & hop) == 0) continue;
    // When the piece gets here, it has made the hops for this bit of its distance and for the lower ones.
    const int travelled = distance % (2 * hop);
    const int sender = wrap(group.me() - travelled, members);
    distances.push_back(distance);
    sizes.push_back(traffic.size(sender, wrap(sender + distance, members)));
  }
  return {std::move(distances), Pieces(sizes)};
}

/// Relays the pieces by Bruck's algorithm. A piece whose receiver is d members ahead of its sender makes one
/// hop for each bit that is set in d. For example, with d = 5 it hops by 1 in the first round and by 4 in the
/// third. All the pieces that hop in a round share one message.
template <class T, class Comm>
void all_to_all_by_relay(const Comm& comm, const Group& group, std::span<const T> out, std::span<T> in,
                         const Traffic& traffic) {
  const int me = group.me();
  const int members = group.size();
  const Purpose purpose = collective_purpose("relayed all-to-all", group);

  // Between rounds, a member holds exactly one piece of each distance d, and held[d] points to it.
  const Pieces sent = traffic.from(me, members);
  CATRSM_EXPECTS(std::ssize(out) >= sent.total());
  List<std::span<const T>> held(members);
  for (int d = 0; d < members; ++d) held[d] = slice(out, extent(sent, wrap(me + d, members)));

  // A piece stays in the inbox in which it arrived, so all the inboxes are kept to the end.
  List<Buffer<T>> inboxes;
  for (int hop = 1; hop < members; hop *= 2) {
    const RelayRound round = relay_round(group, traffic, hop);
    Index outbox_size = 0;
    for (const int d : round.distances) outbox_size += std::ssize(held[d]);
    const Buffer<T> outbox(outbox_size);
    const std::span<T> inbox = inboxes.push_back(Buffer<T>(round.arriving.total())).span();

    // Each piece that leaves is packed, and the one that is about to arrive takes its place.
    Index packed = 0;
    for (int i = 0; i < std::ssize(round.distances); ++i) {
      std::span<const T>& piece = held[round.distances[i]];
      copy_into(piece, slice(outbox.span(), {packed, packed + std::ssize(piece)}));
      packed += std::ssize(piece);
      piece = slice(inbox, extent(round.arriving, i));
    }
    send_receive<T>(comm, {group.rank(me + hop), outbox.span()}, {group.rank(me - hop), inbox}, purpose);
  }

  // Every piece has now gone its whole distance, so held[d] comes from the member that is d places behind.
  const Pieces received = traffic.to(me, members);
  CATRSM_EXPECTS(std::ssize(in) >= received.total());
  for (int d = 0; d < members; ++d) copy_into(held[d], slice(in, extent(received, wrap(me - d, members))));
}

}  // namespace catrsm::detail
