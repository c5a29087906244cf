#pragma once

// `catrsm bench` times a call on generated matrices. Each rank generates its own pieces, so no file is read.

#include "call.hpp"

#include <optional>

namespace catrsm::cli {

/// The arguments that `bench` and `plan` share. A is n × n, and B is n × k.
struct GeneratedProblem {
  Call call{};
  Index n = 2048;
  Index k = 0;                 ///< The value 0 stands for n.
  bool prepared = false;       ///< Whether the solve uses a Solver that was built in advance.
  std::optional<int> ranks{};  ///< The value of --ranks, if it was given.
  bool json = false;

  /// Returns the number of columns of B.
  Index width() const { return k > 0 ? k : n; }
};

/// The command `catrsm bench`.
struct Bench : GeneratedProblem {
  int repeats = 3;
  bool dry = false;  ///< Whether only to count costs, with no storage or arithmetic.
};

/// The result of a benchmark. It is meaningful only on rank 0.
struct Timing {
  Account account{};  ///< Its expense is that of the repeat with the median time.
  double error = 0;   ///< How far apart the two sides of the call's equation are, on a random vector.
};

/// Runs the benchmark on simulated ranks.
Timing bench_simulated(const Bench& bench);

/// Counts the costs on simulated ranks, with `Dry` scalars.
Timing bench_dry(const Bench& bench);

/// Runs the benchmark on real ranks. The call is collective over MPI_COMM_WORLD.
Timing bench_on_mpi(const Bench& bench);

}  // namespace catrsm::cli
