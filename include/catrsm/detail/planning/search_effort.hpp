#pragma once

// Whether a search for a plan is worth its own time.
//
// A caller such as a blocked factorization makes many small calls, each of a new shape. For those, a search
// would take longer than the call. So the planner first prices a default plan, and searches only if a better
// plan could save more time than the search takes.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

/// Returns whether the options leave every parameter of the plan to the planner.
inline bool is_fully_automatic(const Options& options) {
  return options.algorithm == Algorithm::automatic && options.block == 0 && !options.cube &&
         options.inversion_block == 0;
}

/// The searches that the planner may skip.
enum class Search {
  for_product,
  for_inversion,
  for_wider_grid,  ///< This plans again on the whole grid, for operands that lie on only part of it.
  for_solve        ///< This also stands for the search of `plan_panels`.
};

/// Returns about how long a search takes, in units of CostModel::bookkeeping. These are rules of thumb.
constexpr int effort_of(Search search) {
  switch (search) {
    case Search::for_product:
      return 25;
    case Search::for_inversion:
      return 50;
    case Search::for_wider_grid:
      return 100;
    case Search::for_solve:
      break;
  }
  return 250;
}

/// Returns whether a search could pay for itself, if the plan that it finds saves at most this many seconds.
inline bool search_may_pay(Search search, const CostModel& model, Amount most_seconds_saved) {
  return most_seconds_saved > model.copy(effort_of(search) * CostModel::bookkeeping).seconds;
}

}  // namespace catrsm::detail
