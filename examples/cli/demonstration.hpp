#pragma once

// What the program shows when it is run with no arguments.

#include <string>

namespace catrsm::cli {

inline constexpr int demonstration_ranks = 64;

/// Solves one system by substitution and by the paper's method, on simulated ranks, and returns a text
/// that compares them.
std::string demonstrate();

}  // namespace catrsm::cli
