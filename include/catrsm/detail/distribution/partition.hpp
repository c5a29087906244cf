#pragma once

// How a matrix is cut into pieces, with no regard to which ranks hold them.
//
// The piece (x, y) has the rows of part x and the columns of part y. A piece that is replicated on several
// layers can be cut further into *shares*, one for each layer. A rank has its share before an allgather
// completes the piece, and after a reduce-scatter sums it. The shares of all pieces are again a Partition.

#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/index.hpp>

#include <cstdint>
#include <numeric>

namespace catrsm::detail {

/// The distributions of the rows and of the columns of a matrix. The planner needs to know no more than this.
struct Partition {
  IndexDistribution rows;
  IndexDistribution cols;

  GridShape grid_shape() const { return {rows.parts(), cols.parts()}; }
  Partition transposed() const { return {cols, rows}; }

  /// Returns the partition of a submatrix.
  Partition block(Range row_range, Range col_range) const {
    return {rows.slice(row_range), cols.slice(col_range)};
  }

  /// Returns whether both partitions are known to put each entry in the same piece.
  bool matches(const Partition& other) const { return rows.matches(other.rows) && cols.matches(other.cols); }

  /// Returns a hash by which ranks can check that they were given the same partition.
  std::int64_t hash() const { return Hash{}.add(rows.hash(), cols.hash()).value(); }

  /// Returns the shares that result if the columns of each piece are distributed over `layers` layers.
  Partition split_by_cols(int layers) const { return {rows, cols.distributed_over(cols.parts() * layers)}; }

  /// Returns the shares that result if each piece is cut `layers` ways, as nearly as possible along the
  /// cuts of `like`. That makes a move between the shares and `like` take few messages.
  ///
  /// For example, let this partition be 2 × 2, and let `like` have the same blocks on 4 × 6 parts. For 6
  /// layers, each piece is cut 2 ways by rows and 3 ways by columns, and the shares are the pieces of `like`.
  Partition split_like(const Partition& like, int layers) const {
    CATRSM_EXPECTS(layers >= 1);
    const int common_row_ways = ways_in_common(rows, like.rows, layers);
    const int common_col_ways = ways_in_common(cols, like.cols, layers / common_row_ways);

    // Any factor of `layers` that is left over cuts the side on which a share would have more blocks.
    const Index blocks_down = rows.size() / (rows.period() * common_row_ways);
    const Index blocks_across = cols.size() / (cols.period() * common_col_ways);
    const int row_ways = blocks_down > blocks_across ? layers / common_col_ways : common_row_ways;
    const int col_ways = layers / row_ways;
    return {split_parts(rows, like.rows, row_ways), split_parts(cols, like.cols, col_ways)};
  }

 private:
  /// Returns the largest divisor d of `ways` such that cutting each part of `coarse` into d uses only cuts
  /// that `like` has too.
  static int ways_in_common(const IndexDistribution& coarse, const IndexDistribution& like, int ways) {
    const bool has_same_blocks =
        like.is_block_cyclic() && like.block() == coarse.block() && like.first() == coarse.first();
    if (!has_same_blocks || !like.refines(coarse)) return 1;
    return std::gcd(ways, like.parts() / coarse.parts());
  }

  /// Returns `coarse` with each part cut into `ways`. If `like` has some of those cuts, the result takes its
  /// source from `like`, so that the parts of the two line up.
  static IndexDistribution split_parts(const IndexDistribution& coarse, const IndexDistribution& like,
                                       int ways) {
    const IndexDistribution& model = ways_in_common(coarse, like, ways) > 1 ? like : coarse;
    return model.distributed_over(coarse.parts() * ways);
  }
};

}  // namespace catrsm::detail
