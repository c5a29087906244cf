// A factorization makes many small calls, each of a new shape. For those, a search would take longer than the
// call, so the planner first costs the obvious plans.
#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

inline bool leaves_all_open(const Options& options) {
  return options.algorithm == Algorithm::automatic && options.block == 0 && !options.cube &&
         options.inversion_block == 0;
}

/// What a search takes, in units of `bookkeeping`.
enum class Search { for_product = 25, for_inversion = 50, for_wider_grid = 100, for_solve = 250 };

/// Whether it could pay for itself, if it can save so many seconds at most.
inline bool is_worth(Search search, const CostModel& model, Amount saving) {
  return saving > model.copy(static_cast<int>(search) * CostModel::bookkeeping).seconds;
}

/// The cube on which the result stays where it is, as it does in ScaLAPACK.
inline Cube stationary_cube(GridShape grid) { return {grid.rows, 1, grid.cols}; }

}  // namespace catrsm::detail
