#pragma once

#include <catrsm/distribution/axis.hpp>
#include <catrsm/distribution/placement.hpp>

#include <numeric>

namespace catrsm::detail {

/// How a matrix is cut into pieces, whoever holds them. This is all that the planner needs to know.
struct Partition {
  Axis rows;
  Axis cols;

  Sides sides() const { return {rows.parts(), cols.parts()}; }
  Partition transposed() const { return {cols, rows}; }
  Partition block(Range row_range, Range col_range) const {
    return {rows.slice(row_range), cols.slice(col_range)};
  }
  bool matches(const Partition& other) const { return rows.matches(other.rows) && cols.matches(other.cols); }

  /// Equal on ranks that were given the same partition.
  std::int64_t hash() const { return Hash{}.add(rows.hash(), cols.hash()).value(); }

  /// Each piece cut in `layers`, across its columns only.
  Partition split_by_cols(int layers) const { return {rows, cols.dealt_to(cols.parts() * layers)}; }

  /// Each piece cut in `layers`, along the cuts that `like` has as far as they fit. Moving between the two
  /// then takes as few messages as can be: none, or one.
  Partition split_like(const Partition& like, int layers) const {
    const auto shared = [](const Axis& fine, const Axis& coarse, int wanted) {
      const bool same_blocks =
          fine.regular() && fine.block() == coarse.block() && fine.first() == coarse.first();
      return same_blocks && fine.refines(coarse) ? std::gcd(wanted, fine.parts() / coarse.parts()) : 1;
    };
    const auto split = [&](const Axis& coarse, const Axis& fine, int ways) {
      return (shared(fine, coarse, ways) > 1 ? fine : coarse).dealt_to(coarse.parts() * ways);
    };
    int down = shared(like.rows, rows, layers);
    const int across = shared(like.cols, cols, layers / down);
    if (rows.size() / (rows.period() * down) > cols.size() / (cols.period() * across)) down = layers / across;
    return {split(rows, like.rows, down), split(cols, like.cols, layers / down)};
  }
};

/// How a matrix is cut into pieces, and who holds them.
struct Distribution : Partition {
  Placement placement;

  Index local_rows() const { return placement.has_me() ? rows.count(placement.my_row()) : 0; }
  Index local_cols() const { return placement.has_me() ? cols.count(placement.my_col()) : 0; }

  /// The rank that holds every entry, or −1.
  int sole_holder() const {
    return rows.is_in_one_part() && cols.is_in_one_part() ? placement.rank(rows.owner(0), cols.owner(0)) : -1;
  }

  Distribution transposed() const { return {Partition::transposed(), placement.transposed()}; }
  Distribution block(Range row_range, Range col_range) const {
    return {Partition::block(row_range, col_range), placement};
  }
  bool matches(const Distribution& other) const {
    return Partition::matches(other) && placement == other.placement;
  }

  /// One layer, in which the holders of each piece have a share of it, cut as `shares` says.
  Distribution scattered(const Partition& shares) const {
    if (placement.layers() == 1) return *this;
    const int across = shares.cols.parts() / cols.parts();
    return {shares, placement.spread(placement.layers() / across, across)};
  }
  Distribution scattered_by_cols() const { return scattered(split_by_cols(placement.layers())); }
  Distribution scattered_like(const Partition& like) const {
    return scattered(split_like(like, placement.layers()));
  }
};

}  // namespace catrsm::detail
