#pragma once

#include <string>

namespace catrsm::cli {

inline constexpr int demonstration_ranks = 64;

/// Solves one system by substitution and by the paper's method, on simulated ranks, and says how they did.
std::string demonstrate();

}  // namespace catrsm::cli
