#pragma once

#include <chrono>

namespace catrsm::cli {

double seconds_of(const auto& region) {
  const auto start = std::chrono::steady_clock::now();
  region();
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

}  // namespace catrsm::cli
