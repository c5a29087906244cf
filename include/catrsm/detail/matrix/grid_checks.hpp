#pragma once

// The checks of a user's grid. Making a grid sends no message, so each rank checks and throws for itself.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/error.hpp>

#include <algorithm>
#include <iterator>
#include <vector>

namespace catrsm::detail {

/// Throws InvalidArgument unless a `rows` × `cols` grid has at least one rank, and at most `ranks`.
inline void check_grid(int rows, int cols, int ranks) {
  // The test divides, because rows·cols could overflow.
  if (rows < 1 || cols < 1 || rows > ranks / cols) {
    throw InvalidArgument(text("a ", rows, " x ", cols, " grid cannot be made of ", ranks, " ranks"));
  }
}

/// Throws InvalidArgument unless the ranks of a grid are distinct, and are all in the communicator.
inline void check_ranks_of_grid(GridShape shape, const std::vector<int>& sorted_ranks,
                                int communicator_size) {
  CATRSM_EXPECTS(shape.ranks() >= 1 && std::ssize(sorted_ranks) == shape.ranks());
  const bool in_communicator = sorted_ranks.front() >= 0 && sorted_ranks.back() < communicator_size;
  const bool distinct = std::ranges::adjacent_find(sorted_ranks) == sorted_ranks.end();
  if (!in_communicator || !distinct) {
    throw InvalidArgument(text("a ", shape.rows, " x ", shape.cols, " grid needs ", shape.ranks(),
                               " different ranks, each from 0 to ", communicator_size - 1));
  }
}

}  // namespace catrsm::detail
