#pragma once

// Loops over the entries that this rank stores of a distributed matrix.
//
// A rank's piece of a triangle is a rectangular array, but only a staircase within it counts. The rest may
// be uninitialized, or hold other data of the user's. These loops keep to the staircase, and leave out a
// unit diagonal. None of them communicates.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

/// Describes all the entries that this rank stores of a matrix as a Patch, so that they can be packed,
/// copied or counted. The patch points into this object, which must outlive it.
class WholePiece {
 public:
  template <class T>
  explicit WholePiece(const Distributed<T>& a) : WholePiece(a.distribution, a.structure) {}

  Patch patch() const { return {&rows_, &cols_, structure_}; }

 private:
  WholePiece(const Distribution& distribution, Structure structure)
      : rows_(runs_held_by(distribution.rows, distribution.rank_map.my_row())),
        cols_(runs_held_by(distribution.cols, distribution.rank_map.my_col())),
        structure_(structure) {}

  /// Returns the runs of indices that a part holds. A rank outside the grid has part −1, and holds none.
  static Runs runs_held_by(const IndexDistribution& indices, int part) {
    return part < 0 ? Runs{} : common_runs(indices, part, indices, part);
  }

  Runs rows_;
  Runs cols_;
  Structure structure_;
};

/// Calls `visit(entries, along, line)` for each contiguous stretch of this rank's stored entries.
///
/// A line is a column of the piece, or a row if the piece is stored by rows. `line` is its local index,
/// `entries` points to its start, and the stretch is entries[along.begin], ..., entries[along.end − 1]. One
/// line may have several stretches. The entries are as they are in memory, even in a conjugated view.
template <class T, class Visit>
void for_each_stored_line(const Distributed<T>& a, Visit visit) {
  const WholePiece lines_as_columns(a.local.row_major ? a.transposed() : a);
  lines_as_columns.patch().for_each_stretch(Contiguous::here, [&](const Run& along, const Run& line) {
    visit(&a.local.stored(0, line.here), Range{along.here, along.here + along.length}, line.here);
  });
}

/// Calls `visit(entry, local_row, local_col)` for each entry that this rank stores, in memory order.
template <class T, class Visit>
void for_each_stored(const Distributed<T>& a, Visit visit) {
  for_each_stored_line(a, [&, by_rows = a.local.row_major](const T* entries, Range along, Index line) {
    for (Index i = along.begin; i < along.end; ++i) {
      const Index local_row = by_rows ? line : i;
      const Index local_col = by_rows ? i : line;
      visit(entries[i], local_row, local_col);
    }
  });
}

/// Replaces each entry (i, j) that this rank stores by `new_value(entry, i, j)`. These indices are those of
/// the whole matrix, which must not be a conjugated view. It does nothing in a dry run.
template <class T, class NewValue>
void transform_stored([[maybe_unused]] const Distributed<T>& a, [[maybe_unused]] const NewValue& new_value) {
  if constexpr (!is_dry<T>) {
    const auto held = [](const IndexDistribution& indices, int part, Index count) {
      std::vector<Index> global(count);
      for (Index local = 0; local < count; ++local) global[local] = indices.global(part, local);
      return global;
    };
    const std::vector<Index> rows = held(a.distribution.rows, a.rank_map().my_row(), a.local.rows());
    const std::vector<Index> cols = held(a.distribution.cols, a.rank_map().my_col(), a.local.cols());
    for_each_stored(a, [&](const T& entry, Index row, Index col) {
      a.local(row, col) = new_value(entry, rows[row], cols[col]);
    });
  }
}

/// Calls `visit(i, local_row, local_col)` for each entry (i, i) in this rank's piece, by increasing i. It
/// ignores the structure, so it also visits a unit diagonal. It visits nothing in a dry run.
template <class T, class Visit>
void for_each_on_diagonal(const Distributed<T>& a, Visit visit) {
  if (is_dry<T> || a.local.empty()) return;
  const IndexDistribution& rows = a.distribution.rows;
  const IndexDistribution& cols = a.distribution.cols;
  const int my_row = a.rank_map().my_row();
  const int my_col = a.rank_map().my_col();
  // Each turn takes a run of this rank's rows whose diagonal entries all lie in one process column.
  for (Index local_row = 0; local_row < a.local.rows();) {
    const Index i = rows.global(my_row, local_row);
    if (i >= cols.size()) return;  // The diagonal of a tall matrix ends here.
    const Index length = std::min(rows.run_end(i), cols.run_end(i)) - i;
    if (cols.owner(i) == my_col) {
      const Index local_col = cols.count(my_col, i);
      for (Index step = 0; step < length; ++step) visit(i + step, local_row + step, local_col + step);
    }
    local_row += length;
  }
}

}  // namespace catrsm::detail
