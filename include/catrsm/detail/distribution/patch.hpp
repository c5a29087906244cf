#pragma once

// The entries that two pieces of one matrix have in common.
//
// A *patch* consists of some runs of rows by some runs of columns, less the entries that a triangle does not
// store. It is what one rank sends to another when a matrix is redistributed. A *stretch* is a set of its
// entries that are consecutive in one column, so that one loop can copy them.
//
// For example, these are the 6 entries of a lower triangle in the rows [0, 2) and [4, 5) and columns [0, 3):
//
//     column   0  1  2
//     row 0    a  .  .
//     row 1    a  c  .
//     row 4    b  d  e
//
// Each letter marks a stretch, and `for_each_stretch` visits them in alphabetical order. The sender and the
// receiver both go through the entries in that order, so a message needs to hold nothing but the entries.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Says in which pieces the entries of a stretch must be consecutive.
enum class Contiguous {
  here,           ///< Only the first piece matters, as when it is packed into a message.
  here_and_there  ///< Both pieces matter, as when one is copied straight into the other.
};

/// The stored entries in some runs of rows and some runs of columns. The runs must outlive the patch.
struct Patch {
  const Runs* rows;
  const Runs* cols;
  Structure structure;  ///< The structure of the whole matrix, in terms of its global indices.

  Patch transposed() const { return {cols, rows, structure.transposed()}; }

  /// Calls `visit(rows, col)` for each stretch, column by column and from the top down. Both arguments are
  /// runs, and `col` has length 1.
  ///
  /// In a full matrix, runs of rows that are adjacent in the pieces that `contiguous` names make one stretch.
  /// Then `rows.global` is right only for its first row, and so is `rows.there` with `Contiguous::here`.
  template <class Visit>
  void for_each_stretch(Contiguous contiguous, Visit visit) const {
    const Runs row_runs = joined_rows(contiguous);
    for (const Run& col_run : *cols) {
      for (Index j = 0; j < col_run.length; ++j) {
        const Run col = subrun(col_run, j, 1);
        for (const Run& row_run : row_runs) {
          const Range stored = structure.stored(col.global, row_run.indices());
          if (!stored.empty()) visit(subrun(row_run, stored.begin - row_run.global, stored.size()), col);
        }
      }
    }
  }

  /// Returns the number of entries.
  Index size() const {
    if (structure.kind == Structure::full) return length_of(*rows) * length_of(*cols);
    if (structure.kind == Structure::lower) return transposed().size_in_upper_triangle();
    return size_in_upper_triangle();
  }

 private:
  /// Returns the `length` indices of a run that follow its first `offset` indices.
  static Run subrun(const Run& run, Index offset, Index length) {
    return {run.global + offset, run.here + offset, run.there + offset, length};
  }

  /// Returns whether `next` is stored right after `last`, in the pieces that `contiguous` names.
  static bool are_adjacent(const Run& last, const Run& next, Contiguous contiguous) {
    if (next.here != last.here + last.length) return false;
    return contiguous == Contiguous::here || next.there == last.there + last.length;
  }

  /// Returns the runs of rows, with adjacent ones joined. Those of a triangle stay apart, because it takes
  /// the global index of a row to tell whether an entry is stored.
  Runs joined_rows(Contiguous contiguous) const {
    const bool may_join = structure.kind == Structure::full;
    Runs joined;
    for (const Run& run : *rows) {
      if (may_join && !joined.empty() && are_adjacent(joined.back(), run, contiguous)) {
        joined.back().length += run.length;
      } else {
        joined.push_back(run);
      }
    }
    return joined;
  }

  /// Returns `size()` for an upper triangle. Each of its columns stores every row that the column before it
  /// does, so one pass over the runs of rows serves all the columns.
  Index size_in_upper_triangle() const {
    CATRSM_EXPECTS(structure.kind == Structure::upper);
    Index total = 0;
    const Run* row_run = rows->begin();  // This is the first run that is not known to be stored in full.
    Index rows_above = 0;                // This is the number of rows in the runs before it.
    for (const Run& col_run : *cols) {
      for (Index col = col_run.global; col < col_run.global + col_run.length; ++col) {
        for (; row_run != rows->end(); ++row_run) {
          const Index stored = structure.stored(col, row_run->indices()).size();
          if (stored < row_run->length) {
            total += stored;
            break;
          }
          rows_above += stored;
        }
        total += rows_above;
      }
    }
    return total;
  }
};

}  // namespace catrsm::detail
