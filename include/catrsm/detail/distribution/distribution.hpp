#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/index.hpp>

#include <cstdint>
#include <numeric>

namespace catrsm::detail {

/// How a matrix is cut into pieces, whoever holds them. This is all that the planner needs to know.
struct Partition {
  IndexDistribution rows;
  IndexDistribution cols;

  GridShape grid_shape() const { return {rows.parts(), cols.parts()}; }
  Partition transposed() const { return {cols, rows}; }
  Partition block(Range row_range, Range col_range) const {
    return {rows.slice(row_range), cols.slice(col_range)};
  }
  bool matches(const Partition& other) const { return rows.matches(other.rows) && cols.matches(other.cols); }

  /// Equal on ranks that were given the same partition.
  std::int64_t hash() const { return Hash{}.add(rows.hash(), cols.hash()).value(); }

  /// Each piece cut in `layers`, across its columns only.
  Partition split_by_cols(int layers) const { return {rows, cols.distributed_over(cols.parts() * layers)}; }

  /// Each piece cut in `layers`, along the cuts that `like` has as far as they fit. Moving between the two
  /// then takes as few messages as can be: none, or one.
  Partition split_like(const Partition& like, int layers) const {
    const auto shared = [](const IndexDistribution& fine, const IndexDistribution& coarse, int wanted) {
      const bool same_blocks =
          fine.is_block_cyclic() && fine.block() == coarse.block() && fine.first() == coarse.first();
      return same_blocks && fine.refines(coarse) ? std::gcd(wanted, fine.parts() / coarse.parts()) : 1;
    };
    const auto split = [&](const IndexDistribution& coarse, const IndexDistribution& fine, int ways) {
      return (shared(fine, coarse, ways) > 1 ? fine : coarse).distributed_over(coarse.parts() * ways);
    };
    int down = shared(like.rows, rows, layers);
    const int across = shared(like.cols, cols, layers / down);
    if (rows.size() / (rows.period() * down) > cols.size() / (cols.period() * across)) down = layers / across;
    return {split(rows, like.rows, down), split(cols, like.cols, layers / down)};
  }
};

/// How a matrix is cut into pieces, and who holds them.
struct Distribution : Partition {
  RankMap rank_map;

  Index local_rows() const { return rank_map.has_me() ? rows.count(rank_map.my_row()) : 0; }
  Index local_cols() const { return rank_map.has_me() ? cols.count(rank_map.my_col()) : 0; }

  /// The rank that holds every entry, or −1.
  int sole_holder() const {
    return rows.is_in_one_part() && cols.is_in_one_part() ? rank_map.rank(rows.owner(0), cols.owner(0)) : -1;
  }

  Distribution transposed() const { return {Partition::transposed(), rank_map.transposed()}; }
  Distribution block(Range row_range, Range col_range) const {
    return {Partition::block(row_range, col_range), rank_map};
  }
  bool matches(const Distribution& other) const {
    return Partition::matches(other) && rank_map == other.rank_map;
  }

  /// One layer, in which the holders of each piece have a share of it, cut as `shares` says.
  Distribution scattered(const Partition& shares) const {
    if (rank_map.layers() == 1) return *this;
    const int across = shares.cols.parts() / cols.parts();
    return {shares, rank_map.spread(rank_map.layers() / across, across)};
  }
  Distribution scattered_by_cols() const { return scattered(split_by_cols(rank_map.layers())); }
  Distribution scattered_like(const Partition& like) const {
    return scattered(split_like(like, rank_map.layers()));
  }
};

}  // namespace catrsm::detail
