#pragma once

#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>

#include <algorithm>

namespace catrsm::detail {

/// A BLACS grid, as one rank sees it. Outside the grid, all are −1.
struct BlacsPlace {
  int rows = -1;
  int cols = -1;
  int my_row = -1;
  int my_col = -1;

  bool operator==(const BlacsPlace&) const = default;
};

/// A submatrix of a ScaLAPACK array, as a PBLAS call names it.
struct ScalapackOperand {
  /// The descriptor has 9 entries or 11, as its first says. `ia` and `ja` count from 1.
  ScalapackOperand(Index m, Index n, Index ia, Index ja, const int* descriptor)
      : rows(m), cols(n), row(ia - 1), col(ja - 1), context(descriptor[1]) {
    if (descriptor[0] != 1 && descriptor[0] != 2) return;
    const int* const rest = descriptor + (descriptor[0] == 1 ? 4 : 6);
    known_type = true;
    array_rows = descriptor[2];
    array_cols = descriptor[3];
    layout = {rest[0], rest[1], rest[2], rest[3], descriptor[4], descriptor[5]};
    leading_dimension = rest[4];
  }

  bool empty() const { return rows == 0 || cols == 0; }

  /// Every row, or every column, of the grid has a copy.
  bool replicated() const { return layout.source_row == -1 || layout.source_col == -1; }

  /// Why the PBLAS would reject it on this rank, or null. A replicated one is not checked in full.
  const char* fault(const BlacsPlace& place) const {
    if (!known_type) return "the type of the descriptor is neither 1 nor 2";
    if (std::min({rows, cols, array_rows, array_cols}) < 0) return "a size is negative";
    if (row < 0 || col < 0) return "an offset is less than 1";
    if (std::min({layout.block_rows, layout.block_cols, layout.first_rows, layout.first_cols}) < 1) {
      return "a block size is less than 1";
    }
    if (layout.source_row < -1 || layout.source_row >= place.rows || layout.source_col < -1 ||
        layout.source_col >= place.cols) {
      return "the source is outside the grid";
    }
    if (leading_dimension < 1) return "the leading dimension is less than 1";
    if (empty()) return nullptr;
    if (row + rows > array_rows || col + cols > array_cols) return "the submatrix is outside its array";
    if (replicated() || place.my_row < 0) return nullptr;
    const bool fits = leading_dimension >= layout.rows(array_rows, place.rows).count(place.my_row) ||
                      layout.cols(array_cols, place.cols).count(place.my_col) == 0;
    return fits ? nullptr : "the leading dimension is less than the rows that the rank holds";
  }

  Index rows;
  Index cols;
  Index row;
  Index col;
  int context;
  bool known_type = false;
  Index array_rows = 0;
  Index array_cols = 0;
  BlockCyclic layout{};
  Index leading_dimension = 0;
};

}  // namespace catrsm::detail
