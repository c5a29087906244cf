#pragma once

// What the program shows when it is run with no arguments.

#include "job.hpp"

#include <string>

namespace catrsm::cli {

inline constexpr int demonstration_ranks = 64;

/// Solves a well-conditioned system, which is the same each time, on that many simulated ranks. The outcome
/// has only the account and the residual.
Outcome solve_generated_system(const Call& call, Index size, Index right_hand_sides);

/// Solves one system by substitution and by the paper's method, on simulated ranks, and returns a text
/// that compares them.
std::string demonstrate();

}  // namespace catrsm::cli
