#pragma once

// Entries for test matrices. Each is a function of its indices alone, so any rank can make any entry, and a
// matrix is the same in every layout.

#include <cmath>
#include <cstdint>
#include <initializer_list>

namespace catrsm::examples {

/// Returns a pseudo-random number that is uniform in [−½, ½), by hashing its arguments. The multiplier is
/// 2⁶⁴ over the golden ratio, as in Fibonacci hashing, and the top 53 bits of the hash make the double.
inline double noise(std::int64_t i, std::int64_t j, std::uint64_t seed) {
  std::uint64_t bits = seed;
  for (const std::int64_t index : {i, j, i}) {
    bits = (bits + static_cast<std::uint64_t>(index) + 1) * 0x9e3779b97f4a7c15U;
    bits ^= bits >> 32U;
  }
  return static_cast<double>(bits >> 11U) * 0x1p-53 - 0.5;
}

/// Returns entry (i, j) of a symmetric, well-conditioned matrix of order `size`. The diagonal entries are
/// within ½ of 2, and the others within ½/√size of 0.
inline double easy_entry(std::int64_t size, std::int64_t i, std::int64_t j) {
  const double value = i < j ? noise(j, i, 0) : noise(i, j, 0);
  return i == j ? 2 + value : value / std::sqrt(static_cast<double>(size));
}

}  // namespace catrsm::examples
