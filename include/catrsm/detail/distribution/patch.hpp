#pragma once

// The entries that two pieces of one matrix have in common.
//
// A *patch* consists of some runs of rows by some runs of columns, less the entries that a triangle does not
// store. It is what one rank sends to another when a matrix is redistributed. A *stretch* is a set of its
// entries that are consecutive in one column, so that one loop can copy them.
//
// For example, these are the 6 entries of a lower triangle in the rows [0, 2) and [4, 5) and columns [0, 3),
// if a piece holds rows 2 and 3 too:
//
//     column   0  1  2
//     row 0    a  .  .
//     row 1    a  c  .
//     row 4    b  d  e
//
// Each letter marks a stretch, and `for_each_stretch` visits them in alphabetical order. The sender and the
// receiver both go through the entries in that order, so a message needs to hold nothing but the entries.

#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Says in which pieces the entries of a stretch must be consecutive.
enum class Contiguous {
  here,           ///< Only the first piece matters, as when it is packed into a message.
  here_and_there  ///< Both pieces matter, as when one is copied straight into the other.
};

/// Returns the runs, with those joined that are adjacent in the pieces that `contiguous` names.
inline Runs joined(const Runs& runs, Contiguous contiguous) {
  const auto are_adjacent = [&](const Run& last, const Run& next) {
    if (next.here != last.here + last.length) return false;
    return contiguous == Contiguous::here || next.there == last.there + last.length;
  };
  Runs longer;
  for (const Run& run : runs) {
    if (!longer.empty() && are_adjacent(longer.back(), run)) {
      longer.back().length += run.length;
    } else {
      longer.push_back(run);
    }
  }
  return longer;
}

/// Finds which of some rows are stored, in one column after another. The diagonal only moves down as the
/// columns go on, so one pass over the runs serves them all.
class StoredRows {
 public:
  StoredRows(const Runs& rows, Structure structure)
      : structure_(structure), count_(length_of(rows)), next_(rows.begin()), end_(rows.end()) {}

  /// Returns the stored rows, numbered as if the runs followed each other. `col` must grow from call to call.
  Range in_column(Index col) {
    if (structure_.kind == Structure::full) return {0, count_};
    // The rows before `boundary` are those that a lower triangle leaves out, or that an upper one stores.
    const bool is_lower = structure_.kind == Structure::lower;
    const Index boundary = col + structure_.shift + (is_lower == structure_.unit ? 1 : 0);
    for (; next_ != end_ && next_->global + next_->length <= boundary; ++next_) rows_passed_ += next_->length;
    const Index before = rows_passed_ + (next_ == end_ ? 0 : std::max<Index>(0, boundary - next_->global));
    return is_lower ? Range{before, count_} : Range{0, before};
  }

 private:
  Structure structure_;
  Index count_;
  const Run* next_;  ///< This is the first run that does not lie wholly before the boundary.
  const Run* end_;
  Index rows_passed_ = 0;  ///< This is the number of rows in the runs before it.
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
  /// Runs of rows that are adjacent in the pieces that `contiguous` names make one stretch. So `rows.global`
  /// may be wrong, and so may `rows.there` with `Contiguous::here`.
  template <class Visit>
  void for_each_stretch(Contiguous contiguous, Visit visit) const {
    const Runs row_runs = joined(*rows, contiguous);
    StoredRows stored_rows(*rows, structure);
    for (const Run& col_run : *cols) {
      for (Index j = 0; j < col_run.length; ++j) {
        const Run col = subrun(col_run, j, 1);
        const Range stored = stored_rows.in_column(col.global);
        Index rows_above = 0;
        for (const Run& row_run : row_runs) {
          const Range part = intersection(stored, {rows_above, rows_above + row_run.length});
          if (!part.empty()) visit(subrun(row_run, part.begin - rows_above, part.size()), col);
          rows_above += row_run.length;
        }
      }
    }
  }

  /// Returns the number of entries.
  Index size() const {
    if (structure.kind == Structure::full) return length_of(*rows) * length_of(*cols);
    Index total = 0;
    StoredRows stored_rows(*rows, structure);
    for (const Run& col_run : *cols) {
      for (Index j = 0; j < col_run.length; ++j) total += stored_rows.in_column(col_run.global + j).size();
    }
    return total;
  }

 private:
  /// Returns the `length` indices of a run that follow its first `offset` indices.
  static Run subrun(const Run& run, Index offset, Index length) {
    return {run.global + offset, run.here + offset, run.there + offset, length};
  }
};

}  // namespace catrsm::detail
