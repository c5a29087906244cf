#pragma once

// Decodes and checks the arguments by which ScaLAPACK names a matrix: M, N, IA, JA and an array descriptor.
//
// A descriptor is an array of integers, of one of two types. The first entry says which:
//
//     type 1:  DTYPE CTXT M N         MB NB RSRC CSRC LLD
//     type 2:  DTYPE CTXT M N IMB INB MB NB RSRC CSRC LLD
//
// The whole array is M × N, in blocks of MB × NB. Process (RSRC, CSRC) holds the first block, which in type 2
// has a size of its own, IMB × INB. LLD is the leading dimension of this rank's piece.

#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The shape of a BLACS grid, and one rank's position in it. For a rank outside the grid, all four are −1.
struct BlacsPlace {
  int rows = -1;
  int cols = -1;
  int my_row = -1;
  int my_col = -1;

  bool operator==(const BlacsPlace&) const = default;
};

/// A submatrix of a ScaLAPACK array, as a PBLAS call names it.
struct ScalapackOperand {
  /// Describes the m × n submatrix that starts at (ia, ja), counting from 1. It accepts any values, and
  /// leaves their checking to `fault`.
  ScalapackOperand(Index m, Index n, Index ia, Index ja, const int* descriptor)
      : rows(m), cols(n), row(ia - 1), col(ja - 1), context(descriptor[1]) {
    const int type = descriptor[0];
    if (type != 1 && type != 2) return;
    known_type = true;
    array_rows = descriptor[2];
    array_cols = descriptor[3];

    // These two are IMB and INB in type 2. In type 1 they are MB and NB, which the first block has too.
    layout.first_rows = descriptor[4];
    layout.first_cols = descriptor[5];

    const int* const last_five = descriptor + (type == 1 ? 4 : 6);
    layout.block_rows = last_five[0];
    layout.block_cols = last_five[1];
    layout.source_row = last_five[2];
    layout.source_col = last_five[3];
    leading_dimension = last_five[4];
  }

  bool empty() const { return rows == 0 || cols == 0; }

  /// Returns whether every process row, or every process column, has a copy of the array.
  bool replicated() const { return layout.source_row == every_part || layout.source_col == every_part; }

  /// Returns the reason why the PBLAS would reject the operand on this rank, or null if they would not. The
  /// leading dimension of a replicated array is only checked to be positive.
  const char* fault(const BlacsPlace& place) const {
    if (!known_type) return "the type of the descriptor is neither 1 nor 2";
    if (std::min({rows, cols, array_rows, array_cols}) < 0) return "a size is negative";
    if (row < 0 || col < 0) return "an offset is less than 1";
    if (std::min({layout.block_rows, layout.block_cols, layout.first_rows, layout.first_cols}) < 1) {
      return "a block size is less than 1";
    }
    if (!is_valid_source(layout.source_row, place.rows) || !is_valid_source(layout.source_col, place.cols)) {
      return "the source is outside the grid";
    }
    if (leading_dimension < 1) return "the leading dimension is less than 1";

    if (empty()) return nullptr;
    if (row + rows > array_rows || col + cols > array_cols) return "the submatrix is outside its array";

    const bool is_in_grid = place.my_row >= 0;
    if (replicated() || !is_in_grid || local_piece_fits(place)) return nullptr;
    return "the leading dimension is less than the rows that the rank holds";
  }

  Index rows;               ///< The number of rows of the submatrix.
  Index cols;               ///< The number of columns of the submatrix.
  Index row;                ///< The row of the array at which the submatrix starts, counting from 0.
  Index col;                ///< The column of the array at which the submatrix starts, counting from 0.
  int context;              ///< The BLACS context of the array's grid.
  bool known_type = false;  ///< Whether DTYPE is 1 or 2. If not, the members below were not read.
  Index array_rows = 0;
  Index array_cols = 0;
  BlockCyclic layout{};
  Index leading_dimension = 0;

 private:
  /// The value of RSRC or CSRC by which the PBLAS mark an array as replicated.
  static constexpr int every_part = -1;

  static bool is_valid_source(int source, int part_count) {
    return source == every_part || (0 <= source && source < part_count);
  }

  /// Returns whether the leading dimension is large enough for this rank's piece. Any is, if the piece has
  /// no columns.
  bool local_piece_fits(const BlacsPlace& place) const {
    return leading_dimension >= layout.rows(array_rows, place.rows).count(place.my_row) ||
           layout.cols(array_cols, place.cols).count(place.my_col) == 0;
  }
};

}  // namespace catrsm::detail
