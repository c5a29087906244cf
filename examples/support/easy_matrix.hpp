#pragma once

#include <cmath>
#include <cstdint>
#include <initializer_list>

namespace catrsm::examples {

/// Uniform in ±½, and a function of its arguments alone, so that any rank can make any entry.
inline double noise(std::int64_t i, std::int64_t j, std::uint64_t seed) {
  std::uint64_t bits = seed;
  for (const std::int64_t index : {i, j, i}) {
    bits = (bits + static_cast<std::uint64_t>(index) + 1) * 0x9e3779b97f4a7c15U;
    bits ^= bits >> 32U;
  }
  return static_cast<double>(bits >> 11U) * 0x1p-53 - 0.5;
}

/// An entry of a symmetric, well-conditioned matrix: 2 ± ½ on the diagonal, and ±½/√size off it.
inline double easy_entry(std::int64_t size, std::int64_t i, std::int64_t j) {
  const double value = i < j ? noise(j, i, 0) : noise(i, j, 0);
  return i == j ? 2 + value : value / std::sqrt(static_cast<double>(size));
}

}  // namespace catrsm::examples
