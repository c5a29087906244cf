#pragma once

// Cuts a file's matrix into stripes, so that each rank can read or write long contiguous ranges of bytes.
//
// The file holds the matrix by columns. A *stripe* is a few whole columns or, if the columns are very long, a
// part of one. The stripes are dealt to the ranks in turn, so the file is itself a block-cyclic matrix, whose
// blocks are the stripes. In each *round*, a rank reads at most one stripe, and one redistribution takes
// those stripes to the user's layout. Writing is the same in reverse. This is known as two-phase I/O.
//
//     short columns, on 3 ranks           long columns, on 4 ranks
//
//     | 0 0 | 1 1 | 2 2 | 0 0 | 1 |       | 0 | 2 | 0 | 2 |
//     |<--- round 0 --->| round 1 |       | 1 | 3 | 1 | 3 |
//                                         |round 0|round 1|
//
// Nothing in this file communicates.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// A submatrix whose entries are consecutive in the file.
struct Stripe {
  Range rows{};
  Range cols{};
  Index first_entry = 0;  ///< The number of entries that come before it in the file.

  Index size() const { return rows.size() * cols.size(); }
};

/// The submatrix that moves in one round.
struct Round {
  Range rows;
  Range cols;
  Distribution stripes;  ///< Which rank reads or writes each of its entries.
  Stripe mine;           ///< This is empty if this rank has no stripe in the round.
};

class Stripes {
 public:
  /// A stripe has at most this many entries, which is 4 MiB of doubles. As a rule of thumb, that is enough
  /// for a parallel file system to reach its bandwidth.
  static constexpr Index default_entries = Index{1} << 19U;

  /// In the user's layout, no rank holds more than this many stripes' worth of a round. That bounds its
  /// buffers for messages. The number is a rule of thumb.
  static constexpr Index most_stripes_held = 4;

  /// Cuts a matrix, which the user has partitioned as `pieces`, among at most the first `members` of a group.
  /// If `members` is 1, the rounds go through the file in order.
  Stripes(const Partition& pieces, const Group& group, int members, Index entries = default_entries) {
    CATRSM_EXPECTS(1 <= members && members <= group.size() && entries >= 1);
    // An empty matrix has no rounds. It is cut as if it had one row or column, to avoid dividing by zero.
    const Index rows = std::max<Index>(pieces.rows.size(), 1);
    const Index cols = std::max<Index>(pieces.cols.size(), 1);
    const Index stripes_in_column = ceil_div(rows, entries);
    const Index height = ceil_div(rows, stripes_in_column);
    const Index width = std::clamp<Index>(entries / rows, 1, cols);

    const auto ranks_down = static_cast<int>(std::min<Index>(members, stripes_in_column));
    const auto ranks_across = static_cast<int>(std::min<Index>(members / ranks_down, ceil_div(cols, width)));
    const auto rank_at = [&](int row, int col, int) { return group.rank(row + col * ranks_down); };
    file_ = {{IndexDistribution(pieces.rows.size(), ranks_down, height),
              IndexDistribution(pieces.cols.size(), ranks_across, width)},
             RankMap({ranks_down, ranks_across, 1}, group.rank(group.me()), rank_at)};

    // A round would have a stripe for every rank. But a layout with large blocks would send all of those to
    // a few ranks, so the round is halved until their part of it is small enough.
    Index down = ranks_down;
    Index across = ranks_across;
    const auto most_held = [&] {
      return most_in_one_part(pieces.rows, down * height) * most_in_one_part(pieces.cols, across * width);
    };
    while (across > 1 && most_held() > most_stripes_held * entries) across /= 2;
    while (down > 1 && most_held() > most_stripes_held * entries) down /= 2;
    round_rows_ = down * height;
    round_cols_ = across * width;
  }

  /// Returns whether this rank is one of those that the stripes are dealt to. The group's first always is.
  bool include_me() const { return file_.rank_map.has_me(); }

  /// Returns a bound on the number of entries in any stripe of this rank's.
  Index largest_stripe() const {
    return std::min(file_.local_rows(), file_.rows.block()) *
           std::min(file_.local_cols(), file_.cols.block());
  }

  Index round_count() const { return rounds_down() * ceil_div(file_.cols.size(), round_cols_); }

  Round round(Index number) const {
    CATRSM_EXPECTS(0 <= number && number < round_count());
    const Range rows = nth_block(number % rounds_down(), file_.rows.size(), round_rows_);
    const Range cols = nth_block(number / rounds_down(), file_.cols.size(), round_cols_);
    const Distribution stripes = file_.block(rows, cols);
    if (stripes.local_rows() == 0 || stripes.local_cols() == 0) return {rows, cols, stripes, {}};

    const Index top = rows.begin + stripes.rows.global(stripes.rank_map.my_row(), 0);
    const Index left = cols.begin + stripes.cols.global(stripes.rank_map.my_col(), 0);
    const Stripe mine{.rows = {top, top + stripes.local_rows()},
                      .cols = {left, left + stripes.local_cols()},
                      .first_entry = top + left * file_.rows.size()};
    return {rows, cols, stripes, mine};
  }

 private:
  /// Returns a bound on how many of any `length` consecutive indices one part holds.
  static Index most_in_one_part(const IndexDistribution& indices, Index length) {
    return indices.slice({0, std::min(length, indices.size())}).max_local_size();
  }

  Index rounds_down() const { return ceil_div(file_.rows.size(), round_rows_); }

  Distribution file_;     ///< The rank that reads or writes each entry.
  Index round_rows_ = 1;  ///< The height of a round, unless it is at the matrix's edge.
  Index round_cols_ = 1;  ///< Its width, likewise.
};

}  // namespace catrsm::detail
