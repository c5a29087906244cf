#pragma once

#include <catrsm/collectives.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/butterfly/all_to_all.hpp>
#include <catrsm/detail/comm/butterfly/doubling.hpp>
#include <catrsm/detail/comm/butterfly/tree.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <concepts>
#include <iterator>
#include <span>

namespace catrsm {

/// The paper's collectives, over any communicator's sends and receives. Every member of the group calls
/// with the same root, pieces and sizes. A root is a member, not a rank. They throw what the communicator
/// does. The costs are for n entries in all on p members.
struct Butterfly {
  /// Leaves every piece in `data`, which comes with this member's in place. S = ⌈log p⌉, W = n.
  template <std::copyable T, Communicator Comm>
  void allgather(const Comm& comm, const Group& group, std::span<T> data, const Pieces& pieces) const {
    if (!is_lopsided<T>(group, pieces)) return detail::allgather_by_doubling(comm, group, data, pieces);
    const int root = detail::Tree::heaviest({0, group.size()}, pieces);
    gather_in_place(comm, group, root, data, pieces);
    broadcast(comm, group, root, data);
  }

  /// Sums `data` over the members, each of which gets its own piece in place. S = ⌈log p⌉, W = F = n.
  template <Scalar T, Communicator Comm>
  void reduce_scatter(const Comm& comm, const Group& group, std::span<T> data, const Pieces& pieces) const {
    if (!is_lopsided<T>(group, pieces)) return detail::reduce_scatter_by_halving(comm, group, data, pieces);
    const int root = detail::Tree::heaviest({0, group.size()}, pieces);
    reduce(comm, group, root, data);
    scatter_in_place(comm, group, root, data, pieces);
  }

  /// For n entries on each member: S = p − 1 and W = n directly, or S = ⌈log p⌉ and W = n·log p/2 relayed.
  template <std::copyable T, Communicator Comm>
  void all_to_all(const Comm& comm, const Group& group, std::span<const T> out, std::span<T> in,
                  const Traffic& traffic) const {
    if (traffic.route == Route::direct) return detail::all_to_all_directly(comm, group, out, in, traffic);
    detail::all_to_all_by_relay(comm, group, out, in, traffic);
  }

  /// Deals out the root's `all`, which the others leave empty. S = ⌈log p⌉, W = n.
  template <std::copyable T, Communicator Comm>
  void scatter(const Comm& comm, const Group& group, int root, std::span<const T> all, std::span<T> mine,
               const Pieces& pieces) const {
    const detail::Tree tree(group, root, pieces);
    const detail::Buffer<T> window(tree.held().size());
    if (group.me() == root) detail::copy_into(all, window.span());
    tree.scatter(comm, window.span());
    detail::copy_into(tree.within(window.span(), detail::extent(pieces, group.me())), mine);
  }

  /// Collects the pieces in the root's `all`, which the others leave empty. S = ⌈log p⌉, W = n.
  template <std::copyable T, Communicator Comm>
  void gather(const Comm& comm, const Group& group, int root, std::span<const T> mine, std::span<T> all,
              const Pieces& pieces) const {
    const detail::Tree tree(group, root, pieces);
    const detail::Buffer<T> relay(group.me() == root ? 0 : tree.held().size());
    const std::span<T> window = group.me() == root ? all : relay.span();
    detail::copy_into(mine, tree.within(window, detail::extent(pieces, group.me())));
    tree.gather(comm, window);
  }

  /// Sums `data` into the root's; the others' is scratch. S = 2⌈log p⌉, W = 2n, F = n.
  template <Scalar T, Communicator Comm>
  void reduce(const Comm& comm, const Group& group, int root, std::span<T> data) const {
    const Pieces pieces = Pieces::even(std::ssize(data), group.size());
    detail::reduce_scatter_by_halving(comm, group, data, pieces);
    gather_in_place(comm, group, root, data, pieces);
  }

  /// Sums `data` into every member's, with the same bits on each. S = 2⌈log p⌉, W = 2n, F = n.
  template <Scalar T, Communicator Comm>
  void allreduce(const Comm& comm, const Group& group, std::span<T> data) const {
    const Pieces pieces = Pieces::even(std::ssize(data), group.size());
    detail::reduce_scatter_by_halving(comm, group, data, pieces);
    detail::allgather_by_doubling(comm, group, data, pieces);
  }

  /// Copies the root's `data` to every member's. S = 2⌈log p⌉, W = 2n.
  template <std::copyable T, Communicator Comm>
  void broadcast(const Comm& comm, const Group& group, int root, std::span<T> data) const {
    const Pieces pieces = Pieces::even(std::ssize(data), group.size());
    scatter_in_place(comm, group, root, data, pieces);
    detail::allgather_by_doubling(comm, group, data, pieces);
  }

 private:
  template <class T>
  static bool is_lopsided(const Group& group, const Pieces& pieces) {
    Index largest = 0;
    for (int member = 0; member < group.size(); ++member) largest = std::max(largest, pieces.size(member));
    return detail::is_lopsided(group.size(), pieces.total() * detail::bytes_of<T>,
                               largest * detail::bytes_of<T>);
  }

  template <class T, class Comm>
  static void scatter_in_place(const Comm& comm, const Group& group, int root, std::span<T> data,
                               const Pieces& pieces) {
    const detail::Tree tree(group, root, pieces);
    tree.scatter(comm, detail::slice(data, tree.held()));
  }

  template <class T, class Comm>
  static void gather_in_place(const Comm& comm, const Group& group, int root, std::span<T> data,
                              const Pieces& pieces) {
    const detail::Tree tree(group, root, pieces);
    tree.gather(comm, detail::slice(data, tree.held()));
  }
};

}  // namespace catrsm
