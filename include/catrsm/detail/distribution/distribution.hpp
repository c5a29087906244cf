#pragma once

// Where every entry of a distributed matrix is.
//
// On layer z, entry (i, j) is held by rank_map.rank(rows.owner(i), cols.owner(j), z).

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// A partition of a matrix into pieces, together with the ranks that hold them.
struct Distribution : Partition {
  RankMap rank_map;

  /// Returns the number of rows in this rank's piece, which is 0 if the rank is not in the map.
  Index local_rows() const { return rank_map.has_me() ? rows.count(rank_map.my_row()) : 0; }
  /// Returns the number of columns in this rank's piece, which is 0 if the rank is not in the map.
  Index local_cols() const { return rank_map.has_me() ? cols.count(rank_map.my_col()) : 0; }

  /// Returns the rank of layer 0 that holds every entry, or −1 if none does. The matrix must not be empty.
  int sole_holder() const {
    if (!rows.is_in_one_part() || !cols.is_in_one_part()) return -1;
    return rank_map.rank(rows.owner(0), cols.owner(0));
  }

  /// Returns the distribution of the transpose, in which every entry stays on its rank.
  Distribution transposed() const { return {Partition::transposed(), rank_map.transposed()}; }

  /// Returns the distribution of a submatrix, in which every entry stays on its rank.
  Distribution block(Range row_range, Range col_range) const {
    return {Partition::block(row_range, col_range), rank_map};
  }

  /// Returns whether both distributions are known to put each entry on the same ranks.
  bool matches(const Distribution& other) const {
    return Partition::matches(other) && rank_map == other.rank_map;
  }

  /// Returns the distribution in which each rank has only its share of a replicated piece. It has the same
  /// ranks in one layer, so each entry is held once. `shares` must cut every piece into one share per layer.
  Distribution scattered(const Partition& shares) const {
    if (rank_map.layers() == 1) return *this;
    const int col_ways = shares.cols.parts() / cols.parts();
    const int row_ways = rank_map.layers() / col_ways;
    CATRSM_EXPECTS(shares.rows.parts() == rows.parts() * row_ways);
    CATRSM_EXPECTS(shares.cols.parts() == cols.parts() * col_ways);
    return {shares, rank_map.layers_side_by_side(row_ways, col_ways)};
  }

  /// Returns the scattered distribution in which each share consists of whole columns of its piece.
  Distribution scattered_by_cols() const { return scattered(split_by_cols(rank_map.layers())); }

  /// Returns the scattered distribution whose shares are as near as possible to the pieces of `like`.
  Distribution scattered_like(const Partition& like) const {
    return scattered(split_like(like, rank_map.layers()));
  }
};

}  // namespace catrsm::detail
