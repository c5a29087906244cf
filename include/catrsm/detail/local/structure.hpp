#pragma once

#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Which entries of a matrix count. The others are never read or written.
struct Structure {
  enum Kind { full, lower, upper };

  Kind kind = full;
  bool unit = false;  ///< the diagonal is taken as 1, and is not stored
  Index shift = 0;    ///< the diagonal is where row − column = shift, which is 0 until a block is cut out

  Structure transposed() const {
    return kind == full ? *this : Structure{kind == lower ? upper : lower, unit, -shift};
  }

  Structure block(Range rows, Range cols) const {
    if (kind == full) return *this;
    const Structure part{kind, unit, shift - rows.begin + cols.begin};
    const Index sparsest = kind == lower ? cols.size() - 1 : 0;
    const Range all{0, rows.size()};
    return part.stored(sparsest, all).size() == all.size() && !cols.empty() ? Structure{} : part;
  }

  /// Those of `rows` that are stored in a column.
  Range stored(Index col, Range rows) const {
    const auto within = [&](Index row) { return std::clamp(row, rows.begin, rows.end); };
    if (kind == lower) return {within(col + shift + (unit ? 1 : 0)), rows.end};
    if (kind == upper) return {rows.begin, within(col + shift + (unit ? 0 : 1))};
    return rows;
  }
};

/// A triangle's indices in two parts, in the order that substitution takes them. The block at (second,
/// first) is then the off-diagonal one, in either triangle.
struct Halves {
  Range first;
  Range second;
};

inline Halves halves(Structure structure, Index size, Index middle) {
  const Range top{0, middle};
  const Range bottom{middle, size};
  return structure.kind == Structure::lower ? Halves{top, bottom} : Halves{bottom, top};
}

}  // namespace catrsm::detail
