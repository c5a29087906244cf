#pragma once

// Describes a call on matrices in files, and what comes of it.
//
// The library's routines are instantiated only in the call_*.cpp files, so that the rest of the program
// builds quickly.

#include "call.hpp"
#include "findings.hpp"

#include <optional>
#include <string>

namespace catrsm::cli {

/// The command to run a call on matrices in files.
struct Job {
  Call call{};
  std::string a_file{};
  std::optional<std::string> b_file{};
  std::optional<std::string> output_file{};
  std::optional<int> simulated_ranks{};
  bool json = false;
};

/// The size of a whole matrix.
struct Size {
  Index rows = 0;
  Index cols = 0;

  double entries() const { return static_cast<double>(rows) * static_cast<double>(cols); }
};

/// All that a job has to report. It is meaningful only on rank 0.
struct Outcome {
  bool complex = false;
  Size answer{};
  Account account{};
  Findings findings{};
  Residual residual{};
};

/// Reads the operands, runs the call, checks the answer and writes it, all on simulated ranks. It also writes
/// any timeline.
Outcome run_simulated(const Job& job);

/// Does the same on real ranks, and is collective over MPI_COMM_WORLD.
Outcome run_on_mpi(const Job& job);

}  // namespace catrsm::cli
