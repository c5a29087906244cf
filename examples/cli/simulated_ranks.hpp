#pragma once

// Runs the work of each rank in the simulator.

#include "../support/library.hpp"
#include "call.hpp"
#include "stopwatch.hpp"

#include <functional>
#include <utility>

namespace catrsm::cli {

/// Calls `rank_work(world, measure)` on each of `ranks` simulated ranks, and returns rank 0's result. If the
/// call asks for a timeline, each measurement leaves one in `timeline`.
template <class Result>
Result on_simulated_ranks(int ranks, const Call& call, Timeline& timeline, const auto& rank_work) {
  Result on_root;
  const auto program = [&](Simulated world) {
    const Measure measure = [&](const std::function<void()>& region) {
      world.measure([] {});  // This is a barrier, so that earlier work is not timed.
      Costs costs;
      const double seconds = seconds_of(
          [&] { costs = call.timeline_file ? world.measure(region, timeline) : world.measure(region); });
      return Expense{seconds, costs};
    };
    Result mine = rank_work(world, measure);
    if (world.rank() == 0) on_root = std::move(mine);
  };
  simulate(ranks, program,
           {.machine = call.options.machine, .ranks_per_node = call.ranks_per_node.value_or(1)});
  on_root.account.timeline = timeline;
  return on_root;
}

}  // namespace catrsm::cli
