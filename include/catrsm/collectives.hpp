#pragma once

// The Collectives concept, which lists the three collectives that the algorithms use, and the description of
// an all-to-all. Butterfly and MpiCollectives are the models that come with the library.

#include <catrsm/communicator.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <concepts>
#include <functional>
#include <span>
#include <vector>

namespace catrsm {

/// How the pieces of an all-to-all among p members travel.
enum class Route {
  direct,  ///< Each member sends one message to each other member. This takes the fewest words.
  relayed  ///< Each member sends ⌈log p⌉ messages, each with about half of its data (Bruck's algorithm).
};

/// Who sends how much to whom in an all-to-all. Every member knows all of it, so no size is ever sent.
struct Traffic {
  /// Returns the number of entries that the member `from` sends to the member `to`.
  std::function<Index(int from, int to)> size;
  /// No member sends more than this many entries in all, and none receives more.
  Index most = 0;
  /// The way in which the pieces should travel.
  Route route = Route::direct;

  /// Returns the pieces that `member` sends, in the order of their receivers, in a group of `members`.
  Pieces from(int member, int members) const {
    std::vector<Index> sizes(members);
    for (int receiver = 0; receiver < members; ++receiver) sizes[receiver] = size(member, receiver);
    return Pieces(sizes);
  }

  /// Returns the pieces that `member` receives, in the order of their senders, in a group of `members`.
  Pieces to(int member, int members) const {
    std::vector<Index> sizes(members);
    for (int sender = 0; sender < members; ++sender) sizes[sender] = size(sender, member);
    return Pieces(sizes);
  }
};

/// The three collectives that the algorithms use. Each is a template on the type of the entries, and is
/// called by every member of the group.
///
///  - `allgather`: On entry, `data` has this member's piece in its place. On return, it has every piece.
///  - `reduce_scatter`: This member's piece of `data` is replaced by the sum of that piece over all members.
///    The rest of `data` may be overwritten.
///  - `all_to_all`: `out` holds the pieces to send, in the order of their receivers. `in` gets the pieces
///    that arrive, in the order of their senders.
template <class C, class Comm>
concept Collectives =
    Communicator<Comm> && std::copy_constructible<C> &&
    requires(const C& collectives, const Comm& comm, const Group& group, const Pieces& pieces,
             const Traffic& traffic, std::span<double> data, std::span<const double> out) {
      collectives.allgather(comm, group, data, pieces);
      collectives.reduce_scatter(comm, group, data, pieces);
      collectives.all_to_all(comm, group, out, data, traffic);
    };

}  // namespace catrsm
