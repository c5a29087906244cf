#pragma once

// The groups of a 2D grid over which a collective can run: the whole grid, a process row or a process
// column. This rank must be in the grid. Making a group sends no message.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/group.hpp>

#include <utility>
#include <vector>

namespace catrsm::detail {

/// Returns all the ranks of the grid. The rank at (row, col) is member row + col·grid.rows().
inline Group whole_grid(const RankMap& grid) {
  CATRSM_EXPECTS(grid.has_me());
  return {grid.ranks(), grid.my_rank()};
}

/// Returns the ranks of this rank's process row. Member j is the one in process column j.
inline Group my_row_of(const RankMap& grid) {
  CATRSM_EXPECTS(grid.has_me());
  std::vector<int> ranks(grid.cols());
  for (int col = 0; col < grid.cols(); ++col) ranks[col] = grid.rank(grid.my_row(), col);
  return {std::move(ranks), grid.my_rank()};
}

/// Returns the ranks of this rank's process column. Member i is the one in process row i.
inline Group my_column_of(const RankMap& grid) { return my_row_of(grid.transposed()); }

}  // namespace catrsm::detail
