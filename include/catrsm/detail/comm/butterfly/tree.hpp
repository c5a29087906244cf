#pragma once

// Scatter by recursive halving, and gather as the same messages run backwards.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <cstdint>
#include <span>
#include <utility>

namespace catrsm::detail {

/// One rank's part in a binomial tree over the pieces.
class Tree {
 public:
  Tree(const Group& group, int root, const Pieces& pieces)
      : held_{0, pieces.total()}, signature_(purpose("", group, root, pieces.offsets()).signature) {
    int leader = root;
    for (Range members{0, group.size()}; members.size() > 1;) {
      // The leader keeps the larger half, so that no path has more than n words.
      auto [kept, given] = halves(members);
      if (leader < given.begin) kept.end = given.begin = members.end - members.size() / 2;
      if (leader >= given.begin) std::swap(kept, given);
      const int heir = heaviest(given, pieces);
      if (group.me() == leader) edges_.push_back({group.rank(heir), extent(pieces, given), true});
      if (group.me() == heir) edges_.push_back({group.rank(leader), held_ = extent(pieces, given), false});
      const bool mine_is_given = given.begin <= group.me() && group.me() < given.end;
      members = mine_is_given ? given : kept;
      leader = mine_is_given ? heir : leader;
    }
  }

  /// The member to lead these, found by going down the heavier half each time. A piece is then passed
  /// on only with at least as much again, so uneven pieces cost little more than even ones.
  static int heaviest(Range members, const Pieces& pieces) {
    while (members.size() > 1) {
      const auto [low, high] = halves(members);
      members = extent(pieces, high).size() > extent(pieces, low).size() ? high : low;
    }
    return static_cast<int>(members.begin);
  }

  /// The part of the whole array that passes through this rank. A `window` below is just that part.
  Range held() const { return held_; }

  template <class T>
  std::span<T> within(std::span<T> window, Range part) const {
    return slice(window, {part.begin - held_.begin, part.end - held_.begin});
  }

  template <class T, class Comm>
  void scatter(const Comm& comm, std::span<T> window) const {
    for (const Edge& edge : edges_) pass(comm, edge, window, edge.to_child, "scatter");
  }

  template <class T, class Comm>
  void gather(const Comm& comm, std::span<T> window) const {
    for (std::size_t i = edges_.size(); i-- > 0;)
      pass(comm, edges_[i], window, !edges_[i].to_child, "gather");
  }

 private:
  struct Edge {
    int peer;
    Range part;
    bool to_child;
  };

  static std::pair<Range, Range> halves(Range members) {
    const Index middle = members.begin + members.size() / 2;
    return {{members.begin, middle}, {middle, members.end}};
  }

  template <class T, class Comm>
  void pass(const Comm& comm, const Edge& edge, std::span<T> window, bool outward, const char* name) const {
    if (outward) {
      catrsm::send<T>(comm, edge.peer, within(window, edge.part), {name, signature_});
    } else {
      catrsm::receive<T>(comm, edge.peer, within(window, edge.part), {name, signature_});
    }
  }

  Range held_;
  std::int64_t signature_;
  List<Edge> edges_;
};

}  // namespace catrsm::detail
