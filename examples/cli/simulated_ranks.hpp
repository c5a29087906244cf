#pragma once

#include "../support/library.hpp"
// Running one rank's part, which is given the world, and a function that runs a region and
// returns its Expense.

#include "call.hpp"
#include "stopwatch.hpp"

#include <utility>

namespace catrsm::cli {

/// Returns rank 0's result.
template <class Result>
Result on_simulated_ranks(int ranks, const Call& call, const auto& part) {
  Result on_root;
  const auto program = [&](Simulated world) {
    const auto measure = [&](const auto& region) {
      world.measure([] {});  // Serves as a barrier, so that what came before is not timed.
      Costs costs;
      const double seconds = seconds_of([&] { costs = world.measure(region); });
      return Expense{seconds, costs};
    };
    Result mine = part(world, measure);
    if (world.rank() == 0) on_root = std::move(mine);
  };
  simulate(ranks, program, {.machine = call.options.machine});
  return on_root;
}

}  // namespace catrsm::cli
