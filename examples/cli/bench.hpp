#pragma once

// Timing a problem that each rank generates its own part of.

#include "call.hpp"

#include <optional>

namespace catrsm::cli {

/// A is n × n, and B is n × k.
struct GeneratedProblem {
  Call call{};
  Index n = 2048;
  Index k = 0;  ///< 0 is as many as n
  bool prepared = false;
  std::optional<int> ranks{};
  bool json = false;

  Index width() const { return k > 0 ? k : n; }
};

struct Bench : GeneratedProblem {
  int repeats = 3;
  bool dry = false;
};

/// Only rank 0's is meaningful.
struct Timing {
  Account account{};  ///< with the median time
  double error = 0;   ///< the worst in any entry, when the call is undone by another
};

Timing bench_simulated(const Bench& bench);
Timing bench_dry(const Bench& bench);

/// Collective over MPI_COMM_WORLD.
Timing bench_on_mpi(const Bench& bench);

}  // namespace catrsm::cli
