#pragma once

// Conversions between the indices of a distributed matrix and those of this rank's piece, and the check that
// the pieces of a product's operands line up.
//
// A global index counts the rows or columns of the whole matrix, and a local index counts those of the piece.
// Local indices keep the order of the global ones.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Returns the global index of a row of this rank's piece.
template <class T>
Index global_row_of(const Distributed<T>& a, Index local_row) {
  CATRSM_EXPECTS(0 <= local_row && local_row < a.local.rows());
  return a.distribution.rows.global(a.rank_map().my_row(), local_row);
}

/// Returns the global index of a column of this rank's piece.
template <class T>
Index global_col_of(const Distributed<T>& a, Index local_col) {
  CATRSM_EXPECTS(0 <= local_col && local_col < a.local.cols());
  return a.distribution.cols.global(a.rank_map().my_col(), local_col);
}

/// Returns the local indices of those of `global_rows` that this rank holds.
template <class T>
Range local_rows_among(const Distributed<T>& a, Range global_rows) {
  CATRSM_EXPECTS(is_subrange_of(global_rows, a.rows()));
  return a.distribution.rows.held_by(a.rank_map().my_row(), global_rows);
}

/// Returns whether a part of one distribution holds the same indices as a part of another. To stay cheap, it
/// compares only how many they hold, and the first and the last.
inline bool hold_same_indices(const IndexDistribution& x, int x_part, const IndexDistribution& y,
                              int y_part) {
  if (x_part < 0 || y_part < 0 || x.count(x_part) != y.count(y_part)) return false;
  const Index count = x.count(x_part);
  if (count == 0) return true;
  return x.global(x_part, 0) == y.global(y_part, 0) &&
         x.global(x_part, count - 1) == y.global(y_part, count - 1);
}

/// Returns whether this rank can compute its terms of C += A·B from its own pieces.
///
/// The whole matrices must have the sizes of a product. If the rank holds entries of both A and C, it must
/// also hold the same rows of A as of C, the same columns of B as of C, and the rows of B that match its
/// columns of A. Any other rank has nothing to compute.
template <class T>
bool pieces_line_up(const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  if (a.rows() != c.rows() || a.cols() != b.rows() || b.cols() != c.cols()) return false;
  if (a.local.empty() || c.local.empty()) return true;
  return detail::forms_product(a.local, b.local, c.local) &&
         hold_same_indices(a.distribution.rows, a.rank_map().my_row(), c.distribution.rows,
                           c.rank_map().my_row()) &&
         hold_same_indices(a.distribution.cols, a.rank_map().my_col(), b.distribution.rows,
                           b.rank_map().my_row()) &&
         hold_same_indices(b.distribution.cols, b.rank_map().my_col(), c.distribution.cols,
                           c.rank_map().my_col());
}

}  // namespace catrsm::detail
