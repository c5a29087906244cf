#pragma once

#include <catrsm/collectives.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/links.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <iterator>
#include <memory>
#include <numeric>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// One matrix on its way from one distribution to another, each of one layer.
struct Move {
  Move(Distribution source, Distribution target, Structure moved)
      : from(std::move(source)),
        to(std::move(target)),
        structure(moved),
        rows(from.rows, to.rows),
        cols(from.cols, to.cols) {}

  Distribution from;
  Distribution to;
  Structure structure;
  Links rows;
  Links cols;
};

/// Sets that merge.
class Components {
 public:
  explicit Components(std::size_t count) : parents_(count) { std::iota(parents_.begin(), parents_.end(), 0); }

  int of(int item) {
    while (parents_[item] != item) item = parents_[item] = parents_[parents_[item]];
    return item;
  }
  void join(int a, int b) { parents_[of(a)] = of(b); }

 private:
  std::vector<int> parents_;
};

/// Who talks to whom in a batch of moves, seen from above. Every rank works out the same.
class Pattern {
 public:
  Pattern(const List<Move>& moves, int ranks) : moves_(moves), ranks_(ranks) {
    if (moves.size() == 1) {
      // No rank holds two pieces, so there is no need to visit them all.
      bound(
          moves[0].from, [&](int row) { return moves[0].rows.out_degree(row); },
          [&](int col) { return moves[0].cols.out_degree(col); });
      bound(
          moves[0].to, [&](int row) { return moves[0].rows.in_degree(row); },
          [&](int col) { return moves[0].cols.in_degree(col); });
      return;
    }
    struct Load {
      int fan = 0;
      Index entries = 0;
    };
    List<Load> loads(2 * static_cast<std::size_t>(ranks));
    for_each_holder([&](const Holder& holder, int rank, bool sends) {
      const Move& move = moves_[holder.move];
      const Distribution& side = sends ? move.from : move.to;
      Load& load = loads[sends ? rank : ranks + rank];
      load.fan += sends ? move.rows.out_degree(holder.row) * move.cols.out_degree(holder.col)
                        : move.rows.in_degree(holder.row) * move.cols.in_degree(holder.col);
      load.entries += side.rows.count(holder.row) * side.cols.count(holder.col);
      fan_ = std::max(fan_, load.fan);
      most_ = std::max(most_, load.entries);
    });
  }

  /// A bound on the partners of any rank, in either direction.
  int fan() const { return fan_; }
  /// A bound on the entries that any rank sends, or receives.
  Index most() const { return most_; }

  /// The smallest group around a rank that has no partner outside itself, in rank order.
  Group group_around(int my_rank) const {
    Components joined(ranks_);
    int current = -1;
    Labels rows;
    Labels cols;
    std::vector<int> first_holder;
    for_each_holder([&](const Holder& holder, int rank, bool sends) {
      if (std::exchange(current, holder.move) != holder.move) {
        const Move& move = moves_[current];
        rows = Labels(move.rows, move.from.rows.parts(), move.to.rows.parts());
        cols = Labels(move.cols, move.from.cols.parts(), move.to.cols.parts());
        first_holder.assign(static_cast<std::size_t>(rows.count) * cols.count, -1);
      }
      int& first = first_holder[rows.of(holder.row, sends) * cols.count + cols.of(holder.col, sends)];
      if (first < 0) first = rank;
      joined.join(rank, first);
    });
    std::vector<int> members;
    for (int rank = 0, mine = joined.of(my_rank); rank < ranks_; ++rank) {
      if (joined.of(rank) == mine) members.push_back(rank);
    }
    return {std::move(members), my_rank};
  }

  /// What the members of such a group send each other. What a rank keeps is left out.
  Traffic traffic(const Group& group, Route route) const {
    using Holdings = List<List<Holder>>;
    const auto sources = std::make_shared<Holdings>(group.size());
    const auto targets = std::make_shared<Holdings>(group.size());
    for_each_holder([&](const Holder& holder, int rank, bool sends) {
      const auto member = std::ranges::lower_bound(group.ranks(), rank);
      if (member == group.ranks().end() || *member != rank) return;
      (sends ? *sources : *targets)[member - group.ranks().begin()].push_back(holder);
    });
    const auto size = [this, sources, targets](int from, int to) {
      Index total = 0;
      if (from == to) return total;
      for (const Holder& source : (*sources)[from]) {
        const auto target = std::ranges::lower_bound((*targets)[to], source.move, {}, &Holder::move);
        if (target != (*targets)[to].end() && target->move == source.move) total += shared(source, *target);
      }
      return total;
    };
    return {size, most_, route};
  }

 private:
  struct Holder {
    int move;
    int row;
    int col;
  };

  /// Numbers the connected sets of parts along one axis.
  struct Labels {
    Labels() = default;
    Labels(const Links& axis, int from_parts, int to_parts)
        : sources(from_parts), labels(from_parts + to_parts, -1) {
      Components joined(labels.size());
      for (const auto& link : axis.links()) joined.join(link.from, sources + link.to);
      for (const auto& link : axis.links()) {
        int& label = labels[joined.of(link.from)];
        if (label < 0) label = count++;
        labels[link.from] = labels[sources + link.to] = label;
      }
    }
    int of(int part, bool sends) const { return labels[sends ? part : sources + part]; }

    int sources = 0;
    int count = 0;
    std::vector<int> labels;
  };

  void bound(const Partition& side, auto row_fan, auto col_fan) {
    const auto greatest = [](const IndexDistribution& axis, auto fan_of) {
      std::pair<int, Index> most;
      for (int part = 0; part < axis.parts(); ++part) {
        if (fan_of(part) > 0)
          most = {std::max(most.first, fan_of(part)), std::max(most.second, axis.count(part))};
      }
      return most;
    };
    const auto [down, rows] = greatest(side.rows, row_fan);
    const auto [across, cols] = greatest(side.cols, col_fan);
    fan_ = std::max(fan_, down * across);
    most_ = std::max(most_, rows * cols);
  }

  /// Visits every piece that is not empty, move by move.
  template <class Visit>
  void for_each_holder(Visit visit) const {
    for (int index = 0; index < std::ssize(moves_); ++index) {
      const Move& move = moves_[index];
      for (const bool sends : {true, false}) {
        const RankMap& rank_map = (sends ? move.from : move.to).rank_map;
        const auto holds = [&](const Links& axis, int part) {
          return (sends ? axis.out_degree(part) : axis.in_degree(part)) > 0;
        };
        for (int col = 0; col < rank_map.cols(); ++col) {
          for (int row = 0; holds(move.cols, col) && row < rank_map.rows(); ++row) {
            if (holds(move.rows, row)) visit(Holder{index, row, col}, rank_map.rank(row, col), sends);
          }
        }
      }
    }
  }

  Index shared(const Holder& source, const Holder& target) const {
    const Move& move = moves_[source.move];
    const Links::Link* rows = move.rows.find(source.row, target.row);
    const Links::Link* cols = move.cols.find(source.col, target.col);
    if (!rows || !cols) return 0;
    if (move.structure.kind == Structure::full) return rows->count * cols->count;
    const Runs row_runs = common_runs(move.from.rows, source.row, move.to.rows, target.row);
    const Runs col_runs = common_runs(move.from.cols, source.col, move.to.cols, target.col);
    return Patch{&row_runs, &col_runs, move.structure}.size();
  }

  const List<Move>& moves_;
  int ranks_;
  int fan_ = 0;
  Index most_ = 0;
};

}  // namespace catrsm::detail
