#pragma once

#include <concepts>
#include <cstddef>
#include <vector>

namespace catrsm {

/// A rectangle of ranks: `grid.rows` by `grid.cols`, and `grid.rank(row, col)` at each place.
template <class P>
concept ProcessorGrid = requires(const P& grid, int index) {
  { grid.rows } -> std::convertible_to<int>;
  { grid.cols } -> std::convertible_to<int>;
  { grid.rank(index, index) } -> std::convertible_to<int>;
};

/// Ranks from 0, row by row.
struct RowMajor {
  int rows;
  int cols;

  int rank(int row, int col) const { return row * cols + col; }
};

/// Ranks from 0, column by column.
struct ColumnMajor {
  int rows;
  int cols;

  int rank(int row, int col) const { return row + col * rows; }
};

/// Any ranks, listed row by row. A Grid refuses a list of the wrong length.
struct RankTable {
  int rows;
  int cols;
  std::vector<int> ranks;

  int rank(int row, int col) const {
    const bool fits = ranks.size() == static_cast<std::size_t>(rows) * cols;
    return fits ? ranks[RowMajor{rows, cols}.rank(row, col)] : -1;
  }
};

}  // namespace catrsm
