#pragma once

// An allgather that brings each entry into a node only once, and a reduce-scatter that sends only one partial
// sum of each entry out of a node.
//
// If m members of a group share a node, recursive doubling can bring an entry through that node's link m
// times. Here each piece has one *gateway* on each node. That is a member who serves the piece to the node.
//
//   allgather        1   Each member sends its piece to that piece's gateway on every node.
//                    2   The members of each node allgather the pieces that they serve.
//
//   reduce-scatter   1   The members of each node reduce-scatter, so each has the sums that it serves.
//                    2   Each gateway sends its node's sum of a piece to the piece's owner, who adds it.
//
// A member serves consecutive pieces, so the collectives inside a node work in place. For example, let two
// nodes have the members {0, 1} and {2, 3}. Then members 0 and 2 serve the pieces 0 and 1, and members 1 and
// 3 serve the pieces 2 and 3.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/butterfly/doubling.hpp>
#include <catrsm/detail/comm/nodes.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Returns whether gateways save a link more bytes than their extra messages are worth. The group has p
/// members on N nodes, so m = p/N share a node.
///
///     bytes saved = (m − 1)·bytes·(N − 1)/N,     extra messages = N − ⌈log N⌉.
inline bool gateways_pay(int members, int nodes, Amount bytes) {
  // The other rows or columns of a grid run the same collective, through the same links. This many on a node
  // is a rule of thumb.
  constexpr int groups_on_a_link = 4;
  const Amount bytes_saved = bytes * (members - nodes) * (nodes - 1) / nodes / nodes;
  return groups_on_a_link * bytes_saved >= Amount(nodes - ceil_log2(nodes)) * latency_bytes;
}

/// Says which member is the gateway of each piece on each node. The group and the pieces must outlive it.
class Gateways {
 public:
  /// Returns the gateways of a collective, or nothing if recursive doubling is the better way. All members
  /// decide alike.
  template <class Comm>
  static std::optional<Gateways> if_worthwhile(const Comm& comm, const Group& group, const Pieces& pieces,
                                               Index entry_bytes) {
    // A short array is not worth a look at the nodes. The bound is a rule of thumb.
    if (group.size() < 3 || pieces.total() < latency_bytes / 2 / entry_bytes) return std::nullopt;
    MembersByNode members(comm, group);
    const int nodes = members.nodes();
    if (nodes == 1 || !gateways_pay(group.size(), nodes, Amount(pieces.total()) * entry_bytes))
      return std::nullopt;
    // A reduce-scatter holds one piece from each other node. The plans leave room for the whole array.
    for (int member = 0; member < group.size(); ++member) {
      if (pieces.size(member) > pieces.total() / (nodes - 1)) return std::nullopt;
    }
    return Gateways(std::move(members), group, pieces);
  }

  /// Returns the part of the group that is on this rank's node.
  Group on_my_node() const { return members_.on_my_node(group_); }

  /// Returns the parts of the array that the members on this rank's node serve.
  Pieces parts_served_on_my_node() const {
    std::vector<Index> sizes(members_.count_on(members_.my_node()));
    for (int piece = 0; piece < group_.size(); ++piece) {
      if (pieces_.size(piece) > 0)
        sizes[position_of_gateway(piece, members_.my_node())] += pieces_.size(piece);
    }
    return Pieces(sizes);
  }

  /// Calls `visit(rank, is_on_my_node)` for each gateway of this rank's piece, other than this rank. It
  /// starts with the next node, so that the nodes do not all turn to the same one first.
  void for_each_gateway_of_mine(const auto& visit) const {
    if (pieces_.size(group_.me()) == 0) return;
    for (int hop = 1; hop <= members_.nodes(); ++hop) {
      const int node = wrap(members_.my_node() + hop, members_.nodes());
      const int gateway = gateway_of(group_.me(), node);
      if (gateway != group_.me()) visit(group_.rank(gateway), node == members_.my_node());
    }
  }

  /// Calls `visit(rank, extent)` for each piece that this rank serves for another, with the rank that owns
  /// it.
  void for_each_piece_that_i_serve(const auto& visit) const {
    for (int hop = 1; hop <= members_.nodes(); ++hop) {
      const int node = wrap(members_.my_node() - hop, members_.nodes());
      for (int i = 0; i < members_.count_on(node); ++i) {
        const int owner = members_.member(node, i);
        if (owner != group_.me() && pieces_.size(owner) > 0 &&
            gateway_of(owner, members_.my_node()) == group_.me())
          visit(group_.rank(owner), extent(pieces_, owner));
      }
    }
  }

  int other_nodes() const { return members_.nodes() - 1; }

 private:
  Gateways(MembersByNode members, const Group& group, const Pieces& pieces)
      : members_(std::move(members)), group_(group), pieces_(pieces) {}

  /// The array is cut into equal parts, one for each member on the node. A piece, which must not be empty,
  /// goes with the part that its middle entry is in.
  Index position_of_gateway(int piece, int node) const {
    const Index middle = pieces_.offset(piece) + pieces_.size(piece) / 2;
    return middle / ceil_div(pieces_.total(), members_.count_on(node));
  }

  int gateway_of(int piece, int node) const {
    return members_.member(node, position_of_gateway(piece, node));
  }

  MembersByNode members_;
  const Group& group_;
  const Pieces& pieces_;
};

/// Sends and receives some messages, if there are any.
template <class T, class Comm>
void exchange_if_any(const Comm& comm, const List<Send<T>>& sends, const List<Receive<T>>& receives,
                     Purpose purpose) {
  if (sends.empty() && receives.empty()) return;
  comm.exchange(std::span<const Send<T>>(sends), std::span<const Receive<T>>(receives), purpose);
}

/// Gives every member all the pieces of `data`. It goes through gateways if that pays.
template <class T, class Comm>
void allgather_sparing_links(const Comm& comm, const Group& group, std::span<T> data, const Pieces& pieces) {
  const std::optional<Gateways> gateways = Gateways::if_worthwhile(comm, group, pieces, bytes_of<T>());
  if (!gateways) return allgather_by_doubling(comm, group, data, pieces);

  // Step 1.
  const std::span<T> mine = slice(data, extent(pieces, group.me()));
  List<Send<T>> sends;
  List<Receive<T>> receives;
  gateways->for_each_gateway_of_mine(
      [&](int gateway, bool /*is_on_my_node*/) { sends.push_back({gateway, mine}); });
  gateways->for_each_piece_that_i_serve(
      [&](int owner, Range piece) { receives.push_back({owner, slice(data, piece)}); });
  exchange_if_any(comm, sends, receives,
                  collective_purpose("allgather across nodes", group, pieces.offsets()));

  // Step 2.
  allgather_by_doubling(comm, gateways->on_my_node(), data, gateways->parts_served_on_my_node());
}

/// Replaces this member's piece of `data` by the sum of that piece over all members, and overwrites the rest.
/// It goes through gateways if that pays.
template <class T, class Comm>
void reduce_scatter_sparing_links(const Comm& comm, const Group& group, std::span<T> data,
                                  const Pieces& pieces) {
  const std::optional<Gateways> gateways = Gateways::if_worthwhile(comm, group, pieces, bytes_of<T>());
  if (!gateways) return reduce_scatter_by_halving(comm, group, data, pieces);

  // Step 1.
  reduce_scatter_by_halving(comm, gateways->on_my_node(), data, gateways->parts_served_on_my_node());

  // Step 2. This node's own sum is received straight into `mine`. The other nodes' sums go to the inbox.
  const std::span<T> mine = slice(data, extent(pieces, group.me()));
  const Index size = pieces.size(group.me());
  const Buffer<T> inbox(size * gateways->other_nodes());
  List<Send<T>> sends;
  List<Receive<T>> receives;
  List<std::span<T>> sums_of_other_nodes;
  gateways->for_each_piece_that_i_serve(
      [&](int owner, Range piece) { sends.push_back({owner, slice(data, piece)}); });
  gateways->for_each_gateway_of_mine([&](int gateway, bool is_on_my_node) {
    const Index first = size * static_cast<Index>(sums_of_other_nodes.size());
    if (!is_on_my_node) sums_of_other_nodes.push_back(slice(inbox.span(), {first, first + size}));
    receives.push_back({gateway, is_on_my_node ? mine : sums_of_other_nodes.back()});
  });
  exchange_if_any(comm, sends, receives,
                  collective_purpose("reduce-scatter across nodes", group, pieces.offsets()));
  for (const std::span<T> sum : sums_of_other_nodes) add_into(sum, mine);
}

}  // namespace catrsm::detail
