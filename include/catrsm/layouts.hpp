#pragma once

// Layouts, which say how the rows and columns of a matrix are distributed over a grid.
//
// Rows go to process rows, and columns to process columns; either is called a *part*. Entry (i, j) is on the
// rank whose process row holds row i and whose process column holds column j. These are the parts that hold
// 8 rows, on a grid of 3 process rows:
//
//     BlockCyclic{1}                                      0 1 2 0 1 2 0 1
//     BlockCyclic{2}                                      0 0 1 1 2 2 0 0
//     BlockCyclic{.block_rows = 2, .source_row = 1}       1 1 2 2 0 0 1 1
//     BlockCyclic{.block_rows = 2, .first_rows = 1}       0 1 1 2 2 0 0 1
//     Blocked{}                                           0 0 0 1 1 1 2 2

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <concepts>

namespace catrsm {

/// A map from the rows of a matrix to process rows, or from its columns to process columns. `map.owner(i)`
/// is the part that holds index i. A rank stores its rows and its columns in increasing order.
template <class M>
concept IndexMap = requires(const M& map, Index i) {
  { map.owner(i) } -> std::convertible_to<int>;
};

/// A rule for distributing a matrix of any size over any grid. `layout.rows(size, parts)` returns the index
/// map of `size` rows on `parts` process rows, and `layout.cols(size, parts)` does the same for columns.
/// Every owner must be in [0, parts), and all ranks must get the same maps.
template <class L>
concept Layout = requires(const L& layout, Index size, int parts) {
  { layout.rows(size, parts) } -> IndexMap;
  { layout.cols(size, parts) } -> IndexMap;
};

/// ScaLAPACK's layout, in which consecutive blocks go to consecutive parts, round and round the grid.
/// `BlockCyclic{1, 1}` is the paper's cyclic layout.
struct BlockCyclic {
  Index block_rows = 64;          ///< The height of a block, which is ScaLAPACK's MB.
  Index block_cols = block_rows;  ///< The width of a block, which is ScaLAPACK's NB.
  int source_row = 0;             ///< The process row that holds the first block, which is ScaLAPACK's RSRC.
  int source_col = 0;             ///< The process column that holds the first block, which is its CSRC.
  Index first_rows = 0;           ///< The height of the first block, or 0 if that is `block_rows`.
  Index first_cols = 0;           ///< The width of the first block, or 0 if that is `block_cols`.

  /// Returns the index map of `size` rows on `parts` process rows. Throws InvalidArgument if `block_rows` is
  /// not positive, if `first_rows` is negative, or if `source_row` is not in [0, parts).
  IndexMap auto rows(Index size, int parts) const {
    return index_map(size, parts, block_rows, first_rows, source_row);
  }

  /// Returns the index map of `size` columns on `parts` process columns. Throws InvalidArgument if
  /// `block_cols` is not positive, if `first_cols` is negative, or if `source_col` is not in [0, parts).
  IndexMap auto cols(Index size, int parts) const {
    return index_map(size, parts, block_cols, first_cols, source_col);
  }

 private:
  static detail::IndexDistribution index_map(Index size, int parts, Index block, Index first, int source) {
    if (block < 1 || first < 0) throw InvalidArgument("the blocks of a layout must be at least 1 x 1");
    if (source < 0 || source >= parts) throw InvalidArgument("the source of a layout is outside the grid");
    const Index first_block = first == 0 ? block : first;
    // Shortening a block to the size of the matrix changes no owner, and keeps block·parts from overflowing.
    const Index longest_block = std::max<Index>(size, 1);
    return {size, parts, std::min(block, longest_block), std::min(first_block, longest_block), source};
  }
};

/// The layout in which each rank holds one contiguous block. Each part gets ⌈size / parts⌉ indices until they
/// run out, so the last parts may get fewer, or none.
struct Blocked {
  /// Returns the index map of `size` rows on `parts` process rows.
  IndexMap auto rows(Index size, int parts) const {
    const Index block = std::max<Index>(1, detail::ceil_div(size, parts));
    return detail::IndexDistribution(size, parts, block);
  }

  /// Returns the index map of `size` columns on `parts` process columns.
  IndexMap auto cols(Index size, int parts) const { return rows(size, parts); }
};

}  // namespace catrsm
