#pragma once

// The pieces into which the user's layout cuts one stripe.
//
// A stripe is a submatrix, so each rank's piece of it is a submatrix of that rank's piece of the whole. The
// rank that holds a piece can therefore copy it without a list of indices. The rank that reads the stripe
// sorts it into one piece after another, each by columns. For a cyclic layout on 2 × 2 ranks, that is:
//
//     a d g
//     b e h      →      a c g i | b h | d f | e
//     c f i
//
// Nothing in this file communicates.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <span>
#include <vector>

namespace catrsm::detail {

/// The pieces of one stripe.
///
/// The piece at process row r and process column c has the number r + c·process_rows.
class StripePieces {
 public:
  /// `matrix` is the distribution of the whole matrix.
  StripePieces(const Distribution& matrix, const Stripe& stripe)
      : distribution_(matrix.block(stripe.rows, stripe.cols)), pieces_(sizes_of_pieces(distribution_)) {}

  int count() const { return number_of_pieces(pieces_); }

  /// Returns the rank that holds a piece.
  int holder(int piece) const {
    const int process_rows = distribution_.rows.parts();
    return distribution_.rank_map.rank(piece % process_rows, piece / process_rows);
  }

  /// Returns where a piece lies in the sorted stripe.
  Range extent_of(int piece) const { return extent(pieces_, piece); }

  /// Copies a stripe, which is stored by columns, into `sorted`.
  template <class T>
  void sort(std::span<const T> stripe, std::span<T> sorted) const {
    for_each_run([&](Index in_stripe, Index in_sorted, Index length) {
      copy_run(&stripe[in_stripe], length, &sorted[in_sorted]);
    });
  }

  /// Does the reverse.
  template <class T>
  void unsort(std::span<const T> sorted, std::span<T> stripe) const {
    for_each_run([&](Index in_stripe, Index in_sorted, Index length) {
      copy_run(&sorted[in_sorted], length, &stripe[in_stripe]);
    });
  }

 private:
  /// Consecutive rows that one process row holds. A stripe is short enough for its lengths to be `int`.
  struct RowRun {
    int process_row;
    int length;
  };

  static std::vector<Index> sizes_of_pieces(const Distribution& stripe) {
    std::vector<Index> sizes;
    for (int col = 0; col < stripe.cols.parts(); ++col) {
      for (int row = 0; row < stripe.rows.parts(); ++row)
        sizes.push_back(stripe.rows.count(row) * stripe.cols.count(col));
    }
    return sizes;
  }

  template <class T>
  static void copy_run(const T* from, Index length, T* to) {
    if (length == 1) {
      *to = *from;  // A cyclic layout has only runs of one entry, which are not worth a call of memmove.
    } else {
      std::copy_n(from, length, to);
    }
  }

  std::vector<RowRun> row_runs() const {
    const IndexDistribution& rows = distribution_.rows;
    std::vector<RowRun> runs;
    for (Index i = 0; i < rows.size(); i += runs.back().length)
      runs.push_back({rows.owner(i), static_cast<int>(rows.run_end(i) - i)});
    return runs;
  }

  /// Calls `visit(position in the stripe, position in the sorted stripe, length)` for each run of each
  /// column.
  template <class Visit>
  void for_each_run(const Visit& visit) const {
    const std::vector<RowRun> runs = row_runs();
    std::vector<Index> next_in_piece = pieces_.offsets();
    Index next_in_stripe = 0;
    for (Index j = 0; j < distribution_.cols.size(); ++j) {
      const int top_piece = distribution_.cols.owner(j) * distribution_.rows.parts();
      for (const RowRun run : runs) {
        Index& next = next_in_piece[top_piece + run.process_row];
        visit(next_in_stripe, next, run.length);
        next += run.length;
        next_in_stripe += run.length;
      }
    }
    CATRSM_EXPECTS(next_in_stripe == pieces_.total());
  }

  Distribution distribution_;  ///< The distribution of the stripe alone.
  Pieces pieces_;
};

}  // namespace catrsm::detail
