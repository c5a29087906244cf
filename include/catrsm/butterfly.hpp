#pragma once

// The collectives that the paper assumes, built on any communicator's sends and receives.
//
// Allgather, reduce-scatter, scatter and gather each take ⌈log p⌉ rounds. Three more collectives each run
// two of those in turn:
//
//     reduce    = reduce-scatter, then gather
//     allreduce = reduce-scatter, then allgather
//     broadcast = scatter, then allgather

#include <catrsm/collectives.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/butterfly/all_to_all.hpp>
#include <catrsm/detail/comm/butterfly/binomial_tree.hpp>
#include <catrsm/detail/comm/butterfly/lopsided.hpp>
#include <catrsm/detail/comm/butterfly/through_gateways.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/group.hpp>
#include <catrsm/scalar.hpp>

#include <concepts>
#include <iterator>
#include <span>

namespace catrsm {

/// The default model of Collectives, which works on any communicator.
///
/// Every member of the group makes the same call, with the same root, pieces and sizes. A root is a member of
/// the group, and not a rank. Each function throws what the communicator throws.
///
/// The costs are for an array of n entries and a group of p members. S counts messages, W the entries sent
/// and F additions, all along the critical path. They hold for pieces of about equal size. If the pieces
/// are very uneven, `allgather` and `reduce_scatter` go through one member, with S = 3⌈log p⌉ and W ≤ 3n.
///
/// If the communicator has `node_of`, a long `allgather` of about equal pieces brings each entry into a node
/// only once, and a `reduce_scatter` does the reverse. On N nodes with m members each, S = N + ⌈log m⌉.
struct Butterfly {
  /// Gives every member all the pieces of `data`. On entry, `data` has this member's piece in its place.
  /// S = ⌈log p⌉ and W = n.
  template <std::copyable T, Communicator Comm>
  void allgather(const Comm& comm, const Group& group, std::span<T> data, const Pieces& pieces) const {
    if (detail::is_lopsided(pieces, detail::bytes_of<T>())) {
      const int root = detail::BinomialTree::best_leader({0, group.size()}, pieces);
      detail::BinomialTree(group, root, pieces).gather_in_place(comm, data);
      broadcast(comm, group, root, data);
    } else {
      detail::allgather_sparing_links(comm, group, data, pieces);
    }
  }

  /// Replaces this member's piece of `data` by the sum of that piece over all members. The rest of `data` is
  /// overwritten. S = ⌈log p⌉ and W = F = n.
  template <Scalar T, Communicator Comm>
  void reduce_scatter(const Comm& comm, const Group& group, std::span<T> data, const Pieces& pieces) const {
    if (detail::is_lopsided(pieces, detail::bytes_of<T>())) {
      const int root = detail::BinomialTree::best_leader({0, group.size()}, pieces);
      reduce(comm, group, root, data);
      detail::BinomialTree(group, root, pieces).scatter_in_place(comm, data);
    } else {
      detail::reduce_scatter_sparing_links(comm, group, data, pieces);
    }
  }

  /// Sends each member its piece of `out`, and fills `in` with the pieces that arrive, in the order of their
  /// senders. Here n is the size of one member's `out`. The direct route has S = p − 1 and W = n. The relayed
  /// route has S = ⌈log p⌉ and W = (n/2)·log p.
  template <std::copyable T, Communicator Comm>
  void all_to_all(const Comm& comm, const Group& group, std::span<const T> out, std::span<T> in,
                  const Traffic& traffic) const {
    if (traffic.route == Route::direct) {
      detail::all_to_all_directly(comm, group, out, in, traffic);
    } else {
      detail::all_to_all_by_relay(comm, group, out, in, traffic);
    }
  }

  /// Copies each member's piece of the root's `all` into that member's `mine`. The other members pass an
  /// empty `all`. S = ⌈log p⌉ and W = n.
  template <std::copyable T, Communicator Comm>
  void scatter(const Comm& comm, const Group& group, int root, std::span<const T> all, std::span<T> mine,
               const Pieces& pieces) const {
    const detail::BinomialTree tree(group, root, pieces);
    const detail::Buffer<T> window(tree.subtree_extent().size());
    if (group.me() == root) detail::copy_into(all, window.span());
    tree.scatter(comm, window.span());
    detail::copy_into(tree.slice_of_window(window.span(), detail::extent(pieces, group.me())), mine);
  }

  /// Copies each member's `mine` into that member's piece of the root's `all`. The other members pass an
  /// empty `all`. S = ⌈log p⌉ and W = n.
  template <std::copyable T, Communicator Comm>
  void gather(const Comm& comm, const Group& group, int root, std::span<const T> mine, std::span<T> all,
              const Pieces& pieces) const {
    const detail::BinomialTree tree(group, root, pieces);
    // The root collects straight into `all`. The others need room for the pieces that they pass on.
    const bool is_root = group.me() == root;
    const detail::Buffer<T> passed_on(is_root ? 0 : tree.subtree_extent().size());
    const std::span<T> window = is_root ? all : passed_on.span();
    detail::copy_into(mine, tree.slice_of_window(window, detail::extent(pieces, group.me())));
    tree.gather(comm, window);
  }

  /// Replaces the root's `data` by the sum of all members' `data`. The other members' is overwritten.
  /// S = 2⌈log p⌉, W = 2n and F = n.
  template <Scalar T, Communicator Comm>
  void reduce(const Comm& comm, const Group& group, int root, std::span<T> data) const {
    const Pieces pieces = Pieces::even(std::ssize(data), group.size());
    detail::reduce_scatter_sparing_links(comm, group, data, pieces);
    detail::BinomialTree(group, root, pieces).gather_in_place(comm, data);
  }

  /// Replaces every member's `data` by the sum of all members' `data`. All get the same bits.
  /// S = 2⌈log p⌉, W = 2n and F = n.
  template <Scalar T, Communicator Comm>
  void allreduce(const Comm& comm, const Group& group, std::span<T> data) const {
    const Pieces pieces = Pieces::even(std::ssize(data), group.size());
    detail::reduce_scatter_sparing_links(comm, group, data, pieces);
    detail::allgather_sparing_links(comm, group, data, pieces);
  }

  /// Copies the root's `data` into every member's. S = 2⌈log p⌉ and W = 2n.
  template <std::copyable T, Communicator Comm>
  void broadcast(const Comm& comm, const Group& group, int root, std::span<T> data) const {
    const Pieces pieces = Pieces::even(std::ssize(data), group.size());
    detail::BinomialTree(group, root, pieces).scatter_in_place(comm, data);
    detail::allgather_sparing_links(comm, group, data, pieces);
  }
};

}  // namespace catrsm
