#pragma once

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/links.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/movement/pattern.hpp>
#include <catrsm/index.hpp>

#include <iterator>
#include <span>

namespace catrsm::detail {

/// What this rank sends in a batch of moves, or what it receives, laid out in one buffer by peer.
class PackingList {
 public:
  enum Direction { outgoing, incoming };

  struct Item {
    int peer;
    int move;
    Patch patch;
    int order;
    Range extent;  ///< in the buffer; for what a rank keeps, just its size
  };

  struct Message {
    int peer;
    int order;
    Range extent;
  };

  PackingList(const List<Move>& moves, Direction direction) : sends_(direction == outgoing) {
    for (int index = 0; index < std::ssize(moves); ++index) list(moves[index], index);
    sort_by(items_, [](const Item& item) { return item.peer; });
    for (Item& item : items_) {
      item.extent = {size_, size_ + item.extent.size()};
      size_ = item.extent.end;
    }
  }

  Index size() const { return size_; }
  const List<Item>& items() const { return items_; }
  /// The patches that stay on this rank.
  const List<Item>& kept() const { return kept_; }

  /// One for each peer, in an order in which ranks do not queue for one receiver: a row of a Latin square,
  /// or, if all talk to all, round the ranks from this one.
  List<Message> messages(int fan, bool all_to_all, int me, int ranks) const {
    List<Message> all;
    for (const Item& item : items_) {
      const int order = all_to_all ? wrap(sends_ ? item.peer - me : me - item.peer, ranks) : item.order % fan;
      if (all.empty() || all.back().peer != item.peer) all.push_back({item.peer, order, item.extent});
      all.back().extent.end = item.extent.end;
    }
    sort_by(all, [](const Message& message) { return message.order; });
    return all;
  }

 private:
  /// By the part of the other axis that shares them. A patch points to them, and they stay put if this moves.
  using RunsByPart = List<Runs>;

  std::span<const Runs> sort_runs(const IndexDistribution& axis, int part, const IndexDistribution& other) {
    RunsByPart& sorted = runs_.push_back(RunsByPart(other.parts()));
    for_each_run(axis, part, other,
                 [&](int other_part, const Run& run) { sorted[other_part].push_back(run); });
    return sorted;
  }

  void list(const Move& move, int index) {
    const Distribution& mine = sends_ ? move.from : move.to;
    const Distribution& theirs = sends_ ? move.to : move.from;
    if (mine.local_rows() == 0 || mine.local_cols() == 0) return;
    const int my_row = mine.rank_map.my_row();
    const int my_col = mine.rank_map.my_col();
    const auto rows = sort_runs(mine.rows, my_row, theirs.rows);
    const auto cols = sort_runs(mine.cols, my_col, theirs.cols);
    for (int row = 0; row < std::ssize(rows); ++row) {
      if (rows[row].empty()) continue;
      const Links::Link& down = *(sends_ ? move.rows.find(my_row, row) : move.rows.find(row, my_row));
      for (int col = 0; col < std::ssize(cols); ++col) {
        if (cols[col].empty()) continue;
        const Links::Link& across = *(sends_ ? move.cols.find(my_col, col) : move.cols.find(col, my_col));
        const int order = index + down.outgoing_index +
                          move.rows.out_degree(down.from) * across.outgoing_index + down.incoming_index +
                          move.rows.in_degree(down.to) * across.incoming_index;
        const Patch patch{&rows[row], &cols[col], move.structure};
        const Index size = patch.size();
        const int peer = theirs.rank_map.rank(row, col);
        if (size > 0)
          (peer == mine.rank_map.my_rank() ? kept_ : items_)
              .push_back({peer, index, patch, order, {0, size}});
      }
    }
  }

  bool sends_;
  List<RunsByPart> runs_;
  List<Item> items_;
  List<Item> kept_;
  Index size_ = 0;
};

}  // namespace catrsm::detail
