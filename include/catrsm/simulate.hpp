#pragma once

// Runs a distributed program in one process, with a thread for each rank, and counts its costs.
//
//     const Costs costs = simulate(16, [](const Simulated& world) {
//       const Grid grid{world};
//       ...
//     });

#include <catrsm/detail/comm/simulator/run_ranks.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/simulated.hpp>

#include <concepts>

namespace catrsm {

/// The machine that `simulate` models.
struct SimulationOptions {
  /// The rates by which messages, words and flops are turned into seconds.
  Machine machine{};
  /// The bytes that all ranks together may use for matrices and workspace. 0 means ¾ of the real memory.
  Index memory_limit = 0;
};

/// Runs `program(world)` on each of `ranks` threads, where `world` is that rank's Simulated communicator.
/// Returns the costs of the whole run, which are exactly the same every time.
///
/// The ranks run concurrently, so anything that several of them write needs a lock.
///
/// The first exception that leaves a rank ends the run, and is rethrown here. The call also throws:
///  - InvalidArgument if `ranks` is less than 1;
///  - CommunicationError for a deadlock, or for a message on which its sender and receiver disagree;
///  - OutOfMemory if memory or threads run out.
template <std::invocable<Simulated> Program>
Costs simulate(int ranks, Program&& program, const SimulationOptions& options = {}) {
  const detail::SimulatedProgram run_program = [&](Simulated world) { program(world); };
  return detail::run_ranks(ranks, run_program, options.machine, options.memory_limit);
}

}  // namespace catrsm
