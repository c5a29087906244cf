#pragma once

// Cuts a file's matrix into stripes, so that each rank can read or write long contiguous ranges of bytes.
//
// The file holds the matrix by columns. A *stripe* is a few whole columns or, if the columns are very long, a
// part of one. The stripes are numbered in the order of the file, and are assigned to the ranks in turn. In
// these pictures, each digit is the rank that reads that column, or that part of a column:
//
//     short columns, on 3 ranks        long columns, on 3 ranks
//
//     | 0 0 | 1 1 | 2 2 | 0 0 | 1 |    | 0 | 2 | 1 | 0 |
//                                      | 1 | 0 | 2 | 1 |
//
// A *round* is a few consecutive stripes, of which no rank has two. They are read at the same time, and their
// entries are then sent to the ranks that hold them. Writing is the reverse. This is known as two-phase I/O.
//
// Nothing in this file communicates.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

/// A submatrix whose entries are consecutive in the file.
struct Stripe {
  Range rows;
  Range cols;
  Index first_entry;  ///< The number of entries that come before it in the file.
  int member;         ///< The member of the FileTeam that reads or writes it.

  Index size() const { return rows.size() * cols.size(); }
};

class Stripes {
 public:
  /// A stripe has at most this many entries, which is 4 MiB of doubles. As a rule of thumb, that is enough
  /// for a parallel file system to reach its bandwidth.
  static constexpr Index default_max_entries = Index{1} << 19U;

  /// A rank's piece of a round has at most as many entries as this many full stripes. That bounds its buffer
  /// for messages. The number is a rule of thumb.
  static constexpr Index stripes_in_buffer = 4;

  /// Cuts a matrix that the user has partitioned in this way, and assigns the stripes to the first `members`.
  Stripes(const Partition& partition, int members, Index max_entries = default_max_entries)
      : rows_(partition.rows.size()), cols_(partition.cols.size()), members_(members) {
    CATRSM_EXPECTS(members >= 1 && max_entries >= 1);
    if (rows_ == 0 || cols_ == 0) return;
    stripes_in_column_ = ceil_div(rows_, max_entries);
    height_ = ceil_div(rows_, stripes_in_column_);
    width_ = std::clamp<Index>(max_entries / rows_, 1, cols_);
    count_ = stripes_in_column_ * ceil_div(cols_, width_);

    // A round would have a stripe for every member, but a layout with large blocks could send them all to one
    // rank. So a round is limited by: stripes × largest piece of a stripe ≤ stripes_in_buffer × max_entries.
    largest_piece_ = most_in_one_part(partition.rows, height_) * most_in_one_part(partition.cols, width_);
    stripes_in_round_ = std::min<Index>({members, count_, stripes_in_buffer * max_entries / largest_piece_});
  }

  /// Returns stripes that the root reads or writes alone, in the order of the file.
  static Stripes on_root(const Partition& partition) { return {partition, 1}; }

  /// Returns whether a member touches the file. The root always does, for the header's sake.
  bool involves(int member) const { return member == 0 || member < std::min<Index>(members_, count_); }

  /// Returns the number of entries in the largest stripe.
  Index largest_stripe() const { return height_ * width_; }

  /// Returns a bound on the number of entries that any rank holds of any round, in the user's layout.
  Index largest_piece_of_round() const { return stripes_in_round_ * largest_piece_; }

  Index round_count() const { return ceil_div(count_, stripes_in_round_); }

  std::vector<Stripe> round(Index number) const {
    CATRSM_EXPECTS(0 <= number && number < round_count());
    const Range numbers = nth_block(number, count_, stripes_in_round_);
    std::vector<Stripe> stripes;
    for (Index s = numbers.begin; s < numbers.end; ++s) {
      const Range rows = nth_block(s % stripes_in_column_, rows_, height_);
      const Range cols = nth_block(s / stripes_in_column_, cols_, width_);
      stripes.push_back({rows, cols, rows.begin + cols.begin * rows_, static_cast<int>(s % members_)});
    }
    return stripes;
  }

 private:
  /// Returns a bound on how many of any `length` consecutive indices one part holds.
  static Index most_in_one_part(const IndexDistribution& indices, Index length) {
    return indices.slice({0, length}).max_local_size();
  }

  Index rows_;
  Index cols_;
  int members_;
  Index count_ = 0;   ///< The number of stripes.
  Index height_ = 0;  ///< The rows of a stripe, unless it is at the matrix's edge.
  Index width_ = 0;   ///< Its columns, likewise.
  Index stripes_in_column_ = 1;
  Index stripes_in_round_ = 1;
  Index largest_piece_ = 0;  ///< A bound on the entries that one rank holds of one stripe.
};

}  // namespace catrsm::detail
