#pragma once

// Which entries of a matrix are stored: all of them, or those of one triangle.
//
// A block that is cut from a triangle has a structure too, but the diagonal need not start in its corner.
// Below, d marks the diagonal and x the other stored entries. Rows 1 to 3 and columns 0 to 2 of a lower
// triangle, counting from 0, give a block with shift = −1:
//
//     d . . .
//     x d . .        x d .
//     x x d .   →    x x d
//     x x x d        x x x

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Says which entries of a matrix are stored. The others are never read or written, and are taken as 0, or as
/// 1 on a unit diagonal.
struct Structure {
  enum Kind { full, lower, upper };

  Kind kind = full;
  bool unit = false;  ///< If this is set, the diagonal is taken as 1 and is not stored.
  Index shift = 0;    ///< The diagonal is where row − column = shift. It is 0 until a block is cut out.

  /// Returns the structure of the transposed matrix.
  Structure transposed() const {
    if (kind == full) return *this;
    return {kind == lower ? upper : lower, unit, -shift};
  }

  /// Returns the structure of a submatrix. That is `full` if the submatrix has columns, and all of its
  /// entries are stored.
  Structure block(Range rows, Range cols) const {
    CATRSM_EXPECTS(rows.begin <= rows.end && cols.begin <= cols.end);
    if (kind == full) return *this;
    const Structure shifted{kind, unit, shift - rows.begin + cols.begin};
    if (cols.empty()) return shifted;

    const Index shortest_col = kind == lower ? cols.size() - 1 : 0;
    const bool stores_all = shifted.stored(shortest_col, {0, rows.size()}).size() == rows.size();
    return stores_all ? Structure{} : shifted;
  }

  /// Returns those of `rows` whose entries in column `col` are stored.
  Range stored(Index col, Range rows) const {
    CATRSM_EXPECTS(rows.begin <= rows.end);
    if (kind == full) return rows;
    const Index diagonal_row = col + shift;
    if (kind == lower) {
      const Index begin = unit ? diagonal_row + 1 : diagonal_row;
      return {std::clamp(begin, rows.begin, rows.end), rows.end};
    }
    const Index end = unit ? diagonal_row : diagonal_row + 1;
    return {rows.begin, std::clamp(end, rows.begin, rows.end)};
  }
};

/// A triangle's indices, split into two ranges in the order in which substitution takes them.
///
/// In either kind of triangle, the block with rows `second` and columns `first` is the stored off-diagonal
/// one. So an algorithm that is written for a lower triangle in these terms also serves an upper one.
struct Halves {
  Range first;   ///< The top rows of a lower triangle, or the bottom rows of an upper one.
  Range second;  ///< The other rows.
};

/// Splits the indices of a `size` × `size` triangle into [0, middle) and [middle, size).
inline Halves halves(Structure structure, Index size, Index middle) {
  CATRSM_EXPECTS(0 <= middle && middle <= size);
  const Range top{0, middle};
  const Range bottom{middle, size};
  return structure.kind == Structure::lower ? Halves{top, bottom} : Halves{bottom, top};
}

}  // namespace catrsm::detail
