#pragma once

// The layout of a matrix for which the user names none.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>

namespace catrsm::detail {

/// A block-cyclic Layout with BlockCyclic's default blocks of 64, or with smaller blocks in a small matrix.
///
/// The block size depends only on the number of indices and on the grid's longer side. So the rows of L, the
/// columns of L and the rows of B all get the same blocks. For example, on a 2 × 4 grid, 100 rows get blocks
/// of 4, and 1024 rows or more get blocks of 64.
struct DefaultLayout {
  /// Blocks shrink until each part has this many, which balances a triangle. The number is a rule of thumb.
  static constexpr Index min_blocks_per_part = 4;

  int longer_side;  ///< The larger of the grid's numbers of rows and of columns.

  IndexDistribution rows(Index size, int parts) const {
    CATRSM_EXPECTS(size >= 0 && parts <= longer_side);
    const Index largest_block = size / min_blocks_per_part / longer_side;
    const auto power_of_two = static_cast<Index>(std::bit_floor(static_cast<std::uint64_t>(largest_block)));
    return {size, parts, std::clamp<Index>(power_of_two, 1, BlockCyclic{}.block_rows)};
  }
  IndexDistribution cols(Index size, int parts) const { return rows(size, parts); }
};

/// Returns the default layout for matrices on a grid.
template <class G>
DefaultLayout default_layout(const G& grid) {
  return {std::max(grid.rows(), grid.cols())};
}

}  // namespace catrsm::detail
