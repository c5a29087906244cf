#pragma once

// One rank's piece of a matrix, together with which of its entries are stored.
//
// A rank holds only some rows and columns of a distributed triangle, so its piece is a staircase, and not a
// triangle itself. This is the piece with the rows 2, 3, 6, 7 and the columns 0, 1, 4, 5 of a lower triangle:
//
//     column   0  1  4  5
//     row 2    x  x  .  .
//     row 3    x  x  .  .
//     row 6    x  x  x  x
//     row 7    x  x  x  x
//
// The numbers shown are global indices. The arguments and results below are local ones, which count the
// piece's own rows and columns from 0.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The increasing global indices of a piece's rows, or of its columns.
struct GlobalIndices {
  const Index* list = nullptr;  ///< This lists the indices. If it is null, they are consecutive.
  Index first = 0;              ///< This is the first index, if they are consecutive.

  Index operator[](Index local) const { return list == nullptr ? first + local : list[local]; }

  /// Returns the indices that follow the first `count`.
  GlobalIndices after(Index count) const { return {list == nullptr ? nullptr : list + count, first + count}; }

  /// Returns how many of the first `count` indices are less than `bound`.
  Index count_below(Index bound, Index count) const {
    if (list == nullptr) return std::clamp<Index>(bound - first, 0, count);
    return std::lower_bound(list, list + count, bound) - list;
  }
};

/// A view of a piece. With the default indices, it is a whole matrix or a whole triangle.
template <class T>
struct LocalPiece {
  LocalMatrix<T> entries;
  Structure structure{};  ///< This is the structure of the whole matrix, in terms of global indices.
  GlobalIndices global_rows{};
  GlobalIndices global_cols{};

  Index rows() const { return entries.rows(); }
  Index cols() const { return entries.cols(); }
  bool is_full() const { return structure.kind == Structure::full; }

  LocalPiece transposed() const {
    return {entries.transposed(), structure.transposed(), global_cols, global_rows};
  }

  /// Returns a submatrix. It is full if it stores all of its entries.
  LocalPiece block(Range row_range, Range col_range) const {
    const LocalMatrix<T> submatrix = entries.block(row_range, col_range);
    if (is_full() || submatrix.empty() || rows_stored_in_all(col_range).contains(row_range))
      return {submatrix};
    return {submatrix, structure, global_rows.after(row_range.begin), global_cols.after(col_range.begin)};
  }
  LocalPiece block_of_rows(Range range) const { return block(range, {0, cols()}); }
  LocalPiece block_of_cols(Range range) const { return block({0, rows()}, range); }

  /// Returns the rows whose entries in this column are stored.
  Range stored_rows(Index col) const {
    CATRSM_EXPECTS(0 <= col && col < cols());
    if (is_full()) return {0, rows()};
    const Index diagonal_row = global_cols[col] + structure.shift;
    if (structure.kind == Structure::lower)
      return {global_rows.count_below(structure.unit ? diagonal_row + 1 : diagonal_row, rows()), rows()};
    return {0, global_rows.count_below(structure.unit ? diagonal_row : diagonal_row + 1, rows())};
  }

  /// Returns the rows whose entries are stored in every one of these columns.
  Range rows_stored_in_all(Range col_range) const {
    return stored_rows(structure.kind == Structure::lower ? col_range.end - 1 : col_range.begin);
  }

  /// Returns the rows that can be nonzero in any of these columns. Those of a unit diagonal are among them.
  Range nonzero_rows(Range col_range) const {
    if (is_full()) return {0, rows()};
    LocalPiece with_diagonal = *this;
    with_diagonal.structure.unit = false;
    return with_diagonal.stored_rows(structure.kind == Structure::lower ? col_range.begin
                                                                        : col_range.end - 1);
  }

  /// Returns the rows in which these columns have some entries that are nonzero, and some that are not
  /// stored. So they are the rows that the diagonal crosses.
  Range crossed_rows(Range col_range) const {
    const Range nonzero = nonzero_rows(col_range);
    const Range stored = rows_stored_in_all(col_range);
    if (structure.kind == Structure::lower) return {nonzero.begin, stored.begin};
    return {stored.end, nonzero.end};
  }

  // These three do the same for the columns of some rows.
  Range cols_stored_in_all(Range row_range) const { return transposed().rows_stored_in_all(row_range); }
  Range nonzero_cols(Range row_range) const {
    return is_full() ? Range{0, cols()} : transposed().nonzero_rows(row_range);
  }
  Range crossed_cols(Range row_range) const { return transposed().crossed_rows(row_range); }
};

/// Copies a piece to a full matrix of the same size, in which its zeros and any unit diagonal are written
/// out. The entries are copied as they are stored, even if the piece is conjugated.
template <class T>
void write_out(const LocalPiece<T>& from, const LocalMatrix<T>& to) {
  CATRSM_EXPECTS(from.rows() == to.rows() && from.cols() == to.cols());
  if (from.entries.row_major) return write_out(from.transposed(), to.transposed());
  const Index step = to.row_step();
  for (Index j = 0; j < from.cols() && from.rows() > 0; ++j) {
    const Range stored = from.stored_rows(j);
    const Range nonzero = from.structure.unit ? from.nonzero_rows({j, j + 1}) : stored;
    T* const column = &to(0, j);
    for (Index i = 0; i < stored.begin; ++i) column[i * step] = i < nonzero.begin ? T(0) : T(1);
    for (Index i = stored.begin; i < stored.end; ++i) column[i * step] = from.entries.stored(i, j);
    for (Index i = stored.end; i < from.rows(); ++i) column[i * step] = i < nonzero.end ? T(1) : T(0);
  }
}

/// Calls `visit(entry, i, j)` for each entry (i, j) that a piece stores, column by column.
template <class T, class Visit>
void for_each_stored_entry(const LocalPiece<T>& a, const Visit& visit) {
  for (Index j = 0; j < a.cols(); ++j) {
    const Range stored = a.stored_rows(j);
    for (Index i = stored.begin; i < stored.end; ++i) visit(a.entries(i, j), i, j);
  }
}

}  // namespace catrsm::detail
