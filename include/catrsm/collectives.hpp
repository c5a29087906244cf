#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <concepts>
#include <functional>
#include <span>
#include <vector>

namespace catrsm {

/// How the pieces of an all-to-all travel.
enum class Route {
  direct,  ///< one message to each member: fewest words
  relayed  ///< Bruck's log p messages, each with half of the data
};

/// Who sends how much to whom in an all-to-all. Every member knows all of it, so no size is ever sent.
struct Traffic {
  std::function<Index(int from, int to)> size;
  Index most = 0;  ///< a bound on the entries that any one member sends, or receives
  Route route = Route::direct;

  /// The pieces that a member sends, by receiver.
  Pieces from(int member, int members) const {
    return pieces(members, [&](int other) { return size(member, other); });
  }
  /// The pieces that a member receives, by sender.
  Pieces to(int member, int members) const {
    return pieces(members, [&](int other) { return size(other, member); });
  }

 private:
  static Pieces pieces(int members, const std::function<Index(int)>& size_of) {
    std::vector<Index> sizes(members);
    for (int member = 0; member < members; ++member) sizes[member] = size_of(member);
    return Pieces(sizes);
  }
};

/// The three collectives that the algorithms use, each a template on the type of the entries.
///
///  - `allgather`: `data` comes with this member's piece in place, and leaves with every piece.
///  - `reduce_scatter`: this member's piece of `data` becomes that piece's sum over the members. The
///    rest of `data` is scratch.
///  - `all_to_all`: `out` holds the pieces to send, by receiver; `in` gets those received, by sender.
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
