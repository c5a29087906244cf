#pragma once

// Loops over a distributed matrix in which no rank needs much more memory than its own piece.

#include "../support/library.hpp"

#include <algorithm>
#include <vector>

namespace catrsm::cli {

/// An entry of this rank's piece: where the rank stores it, and where it is in the whole matrix.
struct Position {
  Index local_row;
  Index local_col;
  Index row;
  Index col;
};

/// Calls `visit(entry, position)` for each entry of this rank's piece of a view.
void for_each_entry(const auto& a, const auto& visit) {
  // Global rows are slow to compute, so they are tabulated, for this many local rows at a time.
  constexpr Index rows_at_a_time = 4096;
  if (a.local_cols() == 0) return;
  std::vector<Index> rows;
  for (Index top = 0; top < a.local_rows(); top += rows_at_a_time) {
    const Index bottom = std::min(top + rows_at_a_time, a.local_rows());
    rows.clear();
    for (Index i = top; i < bottom; ++i) rows.push_back(a.global_row(i));
    for (Index j = 0; j < a.local_cols(); ++j) {
      const Index col = a.global_col(j);
      for (Index i = top; i < bottom; ++i) visit(a.local(i, j), Position{i, j, rows[i - top], col});
    }
  }
}

/// Some consecutive columns.
struct Panel {
  Index first;
  Index width;

  /// Returns a view of these columns of a matrix.
  auto of(const auto& a) const { return a.block(0, first, a.rows(), width); }
};

/// Returns the number of entries in some matrices together.
double entries_in(const auto&... matrices) {
  return (... + (static_cast<double>(matrices.rows()) * static_cast<double>(matrices.cols())));
}

/// The scratch of a panel may be this fraction of the operands. The figure is a rule of thumb.
inline constexpr double scratch_per_operand_entry = 1.0 / 8;

/// Cuts `cols` columns into panels, for work that needs `scratch_rows` entries of scratch for each column of
/// a panel. The scratch then stays small beside the `operand_entries` that the ranks hold anyway.
inline std::vector<Panel> panels_of(Index cols, Index scratch_rows, double operand_entries) {
  // As a rule of thumb, so many entries of scratch are always affordable.
  constexpr double always_affordable = 1 << 22;
  // Every rank holds a few numbers for each column of a panel, so the width has a bound of its own.
  constexpr double widest = 1 << 16;

  const double scratch = std::max(scratch_per_operand_entry * operand_entries, always_affordable);
  const double affordable_width = scratch / static_cast<double>(std::max<Index>(scratch_rows, 1));
  const auto width = static_cast<Index>(std::clamp(affordable_width, 1.0, widest));
  std::vector<Panel> panels;
  for (Index first = 0; first < cols; first += width)
    panels.push_back({first, std::min(width, cols - first)});
  return panels;
}

/// Calls `visit(entry, mirror, row, col)` for each entry of this rank's piece of a square matrix, where
/// `mirror` is a copy of the entry at (col, row). Collective over the grid.
template <class T, class G>
void for_each_entry_and_mirror(const MatrixView<T, G>& a, const auto& visit) {
  // Each column of a panel is held three times: as a copy, as it is sent, and as it is received.
  for (const Panel panel : panels_of(a.cols(), 3 * a.rows(), entries_in(a))) {
    auto mirrors = zeros_like(panel.of(a));
    const auto my_mirrors = mirrors.view();
    redistribute(panel.of(transpose(a)), my_mirrors);
    for_each_entry(panel.of(a), [&](T& entry, const Position& at) {
      visit(entry, my_mirrors.local(at.local_row, at.local_col), at.row, panel.first + at.col);
    });
  }
}

}  // namespace catrsm::cli
