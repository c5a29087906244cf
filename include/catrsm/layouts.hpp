#pragma once

#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <concepts>
#include <utility>
#include <vector>

namespace catrsm {

/// Says which row of the grid holds each row of a matrix, or the same for columns. A rank stores its rows
/// and columns in increasing order.
template <class M>
concept IndexMap = requires(const M& map, Index i) {
  { map.owner(i) } -> std::convertible_to<int>;
};

/// Gives an index map for `size` rows on `parts` rows of a grid, and one for columns.
template <class L>
concept Layout = requires(const L& layout, Index size, int parts) {
  { layout.rows(size, parts) } -> IndexMap;
  { layout.cols(size, parts) } -> IndexMap;
};

/// ScaLAPACK's layout: blocks are dealt round the grid. `BlockCyclic{1, 1}` is the paper's cyclic layout.
struct BlockCyclic {
  Index block_rows = 64;
  Index block_cols = block_rows;
  int source_row = 0;    ///< the row of the grid that holds the first block
  int source_col = 0;    ///< and its column
  Index first_rows = 0;  ///< the height of the first block, if it differs
  Index first_cols = 0;  ///< and its width

  /// Both throw InvalidArgument for a block that is not positive, or a source outside the grid.
  IndexMap auto rows(Index size, int parts) const {
    return axis(size, parts, block_rows, first_rows, source_row);
  }
  IndexMap auto cols(Index size, int parts) const {
    return axis(size, parts, block_cols, first_cols, source_col);
  }

 private:
  static detail::IndexDistribution axis(Index size, int parts, Index block, Index first, int source) {
    if (block < 1 || first < 0) throw InvalidArgument("the blocks of a layout must be at least 1 x 1");
    if (source < 0 || source >= parts) throw InvalidArgument("the source of a layout is outside the grid");
    const Index whole = std::max<Index>(size, 1);
    return {size, parts, std::min(block, whole), std::min(first == 0 ? block : first, whole), source};
  }
};

/// One contiguous block for each rank.
struct Blocked {
  /// See Layout.
  IndexMap auto rows(Index size, int parts) const {
    return detail::IndexDistribution(size, parts, std::max<Index>(1, detail::ceil_div(size, parts)));
  }
  IndexMap auto cols(Index size, int parts) const { return rows(size, parts); }
};

namespace detail {

template <IndexMap Map>
IndexDistribution to_axis(const Map& map, Index size, int parts) {
  if constexpr (std::same_as<Map, IndexDistribution>) {
    return map;
  } else {
    std::vector<int> owners(size);
    for (Index i = 0; i < size; ++i) {
      owners[i] = map.owner(i);
      if (owners[i] < 0 || owners[i] >= parts) {
        throw InvalidArgument(text("the layout puts index ", i, " on part ", owners[i], " of ", parts));
      }
    }
    return {std::move(owners), parts};
  }
}

}  // namespace detail
}  // namespace catrsm
