#pragma once

// Turns a user's grid and layout into the Distribution that the rest of the library works with.

#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>

#include <concepts>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Returns the IndexDistribution of `size` indices that an index map describes. The built-in layouts give one
/// already, and any other map is tabulated. Throws InvalidArgument if an owner is not in [0, parts).
template <IndexMap Map>
IndexDistribution to_index_distribution(const Map& map, Index size, int parts) {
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

/// Returns the distribution of a `rows` × `cols` matrix in a layout on a grid. Throws InvalidArgument, on
/// this rank alone, for a negative size or an invalid layout.
template <class G, class L>
Distribution distribution_of(const G& grid, Index rows, Index cols, const L& layout) {
  if (rows < 0 || cols < 0) throw InvalidArgument(text("a matrix cannot be ", rows, " x ", cols));
  return {{to_index_distribution(layout.rows(rows, grid.rows()), rows, grid.rows()),
           to_index_distribution(layout.cols(cols, grid.cols()), cols, grid.cols())},
          Access::state(grid).rank_map};
}

}  // namespace catrsm::detail
