#pragma once

// The work of `simulate`: it starts a thread for each rank, waits for them all, and combines their costs.
// The program is passed as a std::function, so that one compiled copy of this code serves all programs.

#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/comm/simulator/network.hpp>
#include <catrsm/detail/comm/simulator/simulated_rank.hpp>
#include <catrsm/detail/comm/simulator/switchboard.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/simulated.hpp>

#include <algorithm>
#include <exception>
#include <functional>
#include <thread>
#include <vector>

namespace catrsm::detail {

/// Throws unless a simulation can have this many ranks, so that an absurd number fails before it starts.
inline void check_simulated_rank_count(int ranks) {
  // This is a rough guess at the memory that a thread's stack and bookkeeping really use.
  constexpr Index bytes_per_thread = Index{128} * 1024;
  if (ranks < 1) throw InvalidArgument(text("a simulation needs at least one rank, not ", ranks));
  if (ranks > physical_memory() / bytes_per_thread) {
    throw OutOfMemory(text("this machine has too little memory to simulate ", ranks, " ranks"));
  }
}

using SimulatedProgram = std::function<void(Simulated)>;

/// Runs `program` on a thread for each rank of the network, and returns the costs of the run.
/// <catrsm/simulate.hpp> says what it throws, and describes the memory limit.
///
/// `Program` is always SimulatedProgram. This is a template only so that it can be compiled ahead, in the
/// CMake target catrsm::compiled.
template <class Program>
Costs run_ranks(const SimulatedNetwork& network, const Program& program, Index memory_limit) {
  const int ranks = static_cast<int>(network.nodes.size());
  MemoryBudget budget(memory_limit > 0 ? memory_limit : physical_memory() / 4 * 3);
  const int cores = std::max(1, static_cast<int>(std::thread::hardware_concurrency()));
  Switchboard switchboard(ranks, cores);
  List<Clock> finish_times(ranks);
  std::vector<Index> peak_workspaces(ranks);

  const auto run_rank = [&](int rank) {
    SimulatedRank self{.switchboard = &switchboard, .network = &network, .rank = rank, .rank_count = ranks};
    meter().budget = &budget;
    try {
      switchboard.start(rank);
      program(Access::make<Simulated>(self));
    } catch (...) {
      switchboard.fail(std::current_exception());
    }
    finish_times[rank] = self.now();
    peak_workspaces[rank] = meter().peak_workspace;
    switchboard.finish(rank);
  };

  List<std::thread> threads;
  threads.reserve(ranks);
  try {
    for (int rank = 0; rank < ranks; ++rank) {
      threads.push_back(std::thread([&run_rank, rank] { run_rank(rank); }));
    }
    switchboard.open();
  } catch (const std::exception& error) {
    // The failure wakes the threads that did start, so that they can be joined.
    switchboard.fail(std::make_exception_ptr(OutOfMemory(
        text("only ", threads.size(), " of ", ranks, " simulated ranks could start: ", error.what()))));
  }
  for (std::thread& thread : threads) thread.join();
  switchboard.rethrow_failure();

  Clock end;
  for (const Clock& finish_time : finish_times) end = later_of(end, finish_time);
  return {end.messages, end.words, end.flops, end.seconds, std::ranges::max(peak_workspaces)};
}

}  // namespace catrsm::detail
