#pragma once

// Times a piece of code.

#include <chrono>

namespace catrsm::cli {

/// Calls `region`, and returns the wall time that it took.
double seconds_of(const auto& region) {
  const auto start = std::chrono::steady_clock::now();
  region();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace catrsm::cli
