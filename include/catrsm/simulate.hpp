#pragma once

#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/comm/simulator/switchboard.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/simulated.hpp>

#include <algorithm>
#include <concepts>
#include <exception>
#include <functional>
#include <system_error>
#include <thread>
#include <vector>

namespace catrsm {

/// The machine that `simulate` pretends to be.
struct SimulationOptions {
  Machine machine{};       ///< prices the run in seconds
  Index memory_limit = 0;  ///< bytes for the matrices and workspace of all ranks; 0 is ¾ of this machine's
};

namespace detail {

inline Costs run_ranks(int ranks, const std::function<void(Simulated)>& program,
                       const SimulationOptions& options) {
  // A thread's stack and bookkeeping, roughly, so that an absurd rank count fails before it starts.
  constexpr Index bytes_a_thread = Index{128} << 10U;
  if (ranks < 1) throw InvalidArgument(text("a simulation needs at least one rank, not ", ranks));
  if (ranks > physical_memory() / bytes_a_thread) {
    throw OutOfMemory(text("this machine has too little memory to simulate ", ranks, " ranks"));
  }
  MemoryBudget budget(options.memory_limit > 0 ? options.memory_limit : physical_memory() / 4 * 3);
  Switchboard switchboard(ranks, std::max(1, static_cast<int>(std::thread::hardware_concurrency())));
  List<Clock> clocks(ranks);
  std::vector<Index> peaks(ranks);

  const auto run_rank = [&](int rank) {
    SimulatedRank self{&switchboard, &options.machine, rank, ranks};
    meter().budget = &budget;
    try {
      switchboard.start(rank);
      program(Access::make<Simulated>(self));
    } catch (...) {
      switchboard.fail(std::current_exception());
    }
    clocks[rank] = self.now();
    peaks[rank] = meter().peak_workspace;
    switchboard.finish(rank);
  };

  List<std::thread> threads;
  threads.reserve(ranks);
  try {
    for (int rank = 0; rank < ranks; ++rank)
      threads.push_back(std::thread([&run_rank, rank] { run_rank(rank); }));
    switchboard.open();
  } catch (const std::exception& error) {
    switchboard.fail(std::make_exception_ptr(OutOfMemory(
        text("only ", threads.size(), " of ", ranks, " simulated ranks could start: ", error.what()))));
  }
  for (std::thread& thread : threads) thread.join();
  switchboard.rethrow_failure();

  Clock end;
  for (const Clock& clock : clocks) end = later(end, clock);
  return {end.messages, end.words, end.flops, end.seconds, std::ranges::max(peaks)};
}

}  // namespace detail

/// Runs `program(world)` on each of `ranks` threads, and returns the costs of the whole run, which repeat
/// exactly. Ranks run side by side, so guard anything that several of them write.
///
/// The first exception to leave a rank ends the run and is thrown here. A deadlock or a mismatched
/// message throws CommunicationError, and running out of memory or threads throws OutOfMemory.
template <std::invocable<Simulated> Program>
Costs simulate(int ranks, Program&& program, const SimulationOptions& options = {}) {
  return detail::run_ranks(ranks, [&](Simulated world) { program(world); }, options);
}

}  // namespace catrsm
