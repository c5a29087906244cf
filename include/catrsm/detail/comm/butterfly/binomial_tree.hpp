#pragma once

// Scatter and gather on a binomial tree.
//
// In a scatter, the root starts as the leader of all the members, with all the pieces. In each round, every
// leader splits its members in two, and sends the pieces of the other half to a member of that half, which
// then leads it. With four members, even pieces and root 0:
//
//     round 1:  0 sends pieces 2 and 3 to 2
//     round 2:  0 sends piece 1 to 1, and 2 sends piece 3 to 3
//
// A gather sends the same messages in the opposite order and direction.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <cstdint>
#include <iterator>
#include <span>

namespace catrsm::detail {

/// The edges of the tree that touch the calling rank.
///
/// A rank handles only the pieces of its own subtree, which are consecutive. The array in which it holds them
/// is its *window* on the whole array.
class BinomialTree {
 public:
  BinomialTree(const Group& group, int root, const Pieces& pieces)
      : subtree_extent_{0, pieces.total()},
        signature_(collective_purpose("", group, root, pieces.offsets()).signature) {
    CATRSM_EXPECTS(number_of_pieces(pieces) == group.size());
    const int me = group.me();
    // The loop follows this rank down the tree: `members` always includes it.
    Range members{0, group.size()};
    int leader = root;
    while (members.size() > 1) {
      const Split split = split_for_leader(members, leader);
      const int child = best_leader(split.given, pieces);
      const Range entries = extent(pieces, split.given);
      if (me == leader) edges_.push_back({Relation::child, group.rank(child), entries});
      if (me == child) {
        edges_.push_back({Relation::parent, group.rank(leader), entries});
        subtree_extent_ = entries;
      }
      if (split.given.begin <= me && me < split.given.end) {
        members = split.given;
        leader = child;
      } else {
        members = split.kept;
      }
    }
  }

  /// Returns the member that should lead these members. It is found by halving them again and again, and each
  /// time taking the half with more entries. A leader then keeps about as much as it passes on, or more, so
  /// uneven pieces cost little more than even ones.
  static int best_leader(Range members, const Pieces& pieces) {
    CATRSM_EXPECTS(!members.empty());
    while (members.size() > 1) {
      const Index middle = members.begin + members.size() / 2;
      const Range low{members.begin, middle};
      const Range high{middle, members.end};
      members = extent(pieces, high).size() > extent(pieces, low).size() ? high : low;
    }
    return static_cast<int>(members.begin);
  }

  /// Returns the indices of the whole array that this rank's window covers.
  Range subtree_extent() const { return subtree_extent_; }

  /// Returns the slice of the window that holds these indices of the whole array.
  template <class T>
  std::span<T> slice_of_window(std::span<T> window, Range entries) const {
    CATRSM_EXPECTS(subtree_extent_.begin <= entries.begin && entries.end <= subtree_extent_.end);
    CATRSM_EXPECTS(std::ssize(window) >= subtree_extent_.size());
    return slice(window, {entries.begin - subtree_extent_.begin, entries.end - subtree_extent_.begin});
  }

  /// Fills the window from the parent, and then sends each child its pieces. The root's window comes filled.
  template <class T, class Comm>
  void scatter(const Comm& comm, std::span<T> window) const {
    const Purpose purpose{"scatter", signature_};
    for (const Edge& edge : edges_) {
      const std::span<T> message = slice_of_window(window, edge.entries);
      if (edge.relation == Relation::parent) {
        catrsm::receive<T>(comm, edge.peer, message, purpose);
      } else {
        catrsm::send<T>(comm, edge.peer, message, purpose);
      }
    }
  }

  /// Receives each child's pieces, and then sends the window to the parent. The window comes with this rank's
  /// own piece in its place.
  template <class T, class Comm>
  void gather(const Comm& comm, std::span<T> window) const {
    const Purpose purpose{"gather", signature_};
    for (std::size_t left = edges_.size(); left > 0; --left) {
      const Edge& edge = edges_[left - 1];
      const std::span<T> message = slice_of_window(window, edge.entries);
      if (edge.relation == Relation::child) {
        catrsm::receive<T>(comm, edge.peer, message, purpose);
      } else {
        catrsm::send<T>(comm, edge.peer, message, purpose);
      }
    }
  }

  /// Scatters when every member has room for the whole array, so that its window is a slice of that.
  template <class T, class Comm>
  void scatter_in_place(const Comm& comm, std::span<T> whole) const {
    scatter(comm, slice(whole, subtree_extent_));
  }

  /// Gathers when every member has room for the whole array, so that its window is a slice of that.
  template <class T, class Comm>
  void gather_in_place(const Comm& comm, std::span<T> whole) const {
    gather(comm, slice(whole, subtree_extent_));
  }

 private:
  enum class Relation { parent, child };

  struct Edge {
    Relation relation;  ///< What the peer is to this rank.
    int peer;           ///< The rank at the other end.
    Range entries;      ///< The indices of the whole array that travel along the edge.
  };

  struct Split {
    Range kept;   ///< The members that the leader goes on leading, itself among them.
    Range given;  ///< The members that it hands to a child.
  };

  /// Splits a leader's members in two. If their number is odd, the leader keeps the larger half. With even
  /// pieces, no path through the tree then carries more words than the whole array has.
  static Split split_for_leader(Range members, int leader) {
    const Index given_count = members.size() / 2;
    if (leader < members.begin + given_count) {
      const Index middle = members.end - given_count;
      return {.kept = {members.begin, middle}, .given = {middle, members.end}};
    }
    const Index middle = members.begin + given_count;
    return {.kept = {middle, members.end}, .given = {members.begin, middle}};
  }

  Range subtree_extent_;
  std::int64_t signature_;
  List<Edge> edges_;  ///< The edges in the order of a scatter: the parent's, if any, and then the children's.
};

}  // namespace catrsm::detail
