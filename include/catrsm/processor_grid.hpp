#pragma once

// Ways to arrange ranks in a rectangle. A Grid is made from one of them and a communicator.
//
//     RowMajor{2, 3}      ColumnMajor{2, 3}      RankTable{2, 2, {7, 3, 0, 5}}
//     0  1  2             0  2  4                7  3
//     3  4  5             1  3  5                0  5

#include <concepts>
#include <cstddef>
#include <vector>

namespace catrsm {

/// An arrangement of ranks in a rectangle of `grid.rows` × `grid.cols`, in which `grid.rank(row, col)` is the
/// rank at each place. Rows and columns count from 0. A Grid asks for each place once, when it is made.
template <class P>
concept ProcessorGrid = requires(const P& grid, int index) {
  { grid.rows } -> std::convertible_to<int>;
  { grid.cols } -> std::convertible_to<int>;
  { grid.rank(index, index) } -> std::convertible_to<int>;
};

/// The ranks 0, ..., `rows`·`cols` − 1, arranged row by row.
struct RowMajor {
  int rows;  ///< The number of process rows.
  int cols;  ///< The number of process columns.

  /// Returns the rank at a place, which must be in the rectangle.
  int rank(int row, int col) const { return row * cols + col; }
};

/// The ranks 0, ..., `rows`·`cols` − 1, arranged column by column.
struct ColumnMajor {
  int rows;  ///< The number of process rows.
  int cols;  ///< The number of process columns.

  /// Returns the rank at a place, which must be in the rectangle.
  int rank(int row, int col) const { return row + col * rows; }
};

/// Any ranks of a communicator, in any arrangement.
struct RankTable {
  int rows;                ///< The number of process rows.
  int cols;                ///< The number of process columns.
  std::vector<int> ranks;  ///< The `rows`·`cols` ranks, listed row by row.

  /// Returns the rank at a place, which must be in the rectangle. If the list has the wrong length, it
  /// returns −1, which makes the constructor of Grid throw InvalidArgument.
  int rank(int row, int col) const {
    if (ranks.size() != static_cast<std::size_t>(rows) * cols) return -1;
    return ranks[row * cols + col];
  }
};

}  // namespace catrsm
