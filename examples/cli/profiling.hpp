#pragma once

#include "../support/library.hpp"

#include <string>

namespace catrsm::cli {

/// Measuring this machine, into a file.
struct Profiling {
  std::string file;
};

/// Collective over MPI_COMM_WORLD if there are several ranks; one alone leaves the network's costs at their
/// defaults. All ranks work at once, as they do in a solve, and the slowest counts.
Machine measure_machine(int ranks);

}  // namespace catrsm::cli
