#pragma once

// Rounded division, logarithms, remainders and divisors, for counting indices and ranks.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/index.hpp>

#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace catrsm::detail {

/// Returns ⌈a / b⌉. Unlike (a + b − 1) / b, it cannot overflow.
constexpr Index ceil_div(Index a, Index b) {
  CATRSM_EXPECTS(b > 0);
  return a / b + (a % b > 0 ? 1 : 0);
}

/// Returns the least multiple of `unit` that is at least a.
constexpr Index round_up(Index a, Index unit) { return ceil_div(a, unit) * unit; }

/// Returns ⌈log₂ n⌉, or 0 if n ≤ 1. This is the number of rounds of a butterfly on n ranks.
constexpr int ceil_log2(Index n) {
  if (n <= 1) return 0;
  return static_cast<int>(std::bit_width(static_cast<std::uint64_t>(n - 1)));
}

/// Returns a mod n in [0, n), even if a is negative. So wrap(me − 1, n) is the previous rank in a ring of n.
constexpr int wrap(int a, int n) {
  CATRSM_EXPECTS(n > 0);
  return (a % n + n) % n;
}

/// Returns the positive divisors of n in ascending order, or none if n < 1.
inline std::vector<int> divisors(int n) {
  std::vector<int> found;
  for (int d = 1; d <= n / d; ++d) {
    if (n % d == 0) found.push_back(d);
  }
  // Each divisor d below √n gives the divisor n/d above it, and the largest d gives the least of those.
  for (std::size_t remaining = found.size(); remaining > 0; --remaining) {
    const int d = found[remaining - 1];
    if (n / d != d) found.push_back(n / d);
  }
  return found;
}

}  // namespace catrsm::detail
