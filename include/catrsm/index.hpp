#pragma once

#include <catrsm/detail/core/list.hpp>

#include <algorithm>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace catrsm {

/// A size, an offset or a position in a matrix. Ranks are `int`, as in MPI.
using Index = std::int64_t;

namespace detail {

/// The indices [begin, end).
struct Range {
  Index begin = 0;
  Index end = 0;

  Index size() const { return end - begin; }
  bool empty() const { return end <= begin; }
};

constexpr Index ceil_div(Index a, Index b) { return a / b + (a % b > 0 ? 1 : 0); }

constexpr Index round_up(Index a, Index multiple) { return ceil_div(a, multiple) * multiple; }

/// ⌈log₂ n⌉: the rounds of a butterfly on n ranks.
constexpr int ceil_log2(Index n) {
  return n <= 1 ? 0 : static_cast<int>(std::bit_width(static_cast<std::uint64_t>(n - 1)));
}

/// a mod n, never negative.
constexpr int wrap(int a, int n) { return (a % n + n) % n; }

/// [0, size) in steps of `step`; the last may be short.
inline List<Range> blocks_of(Index size, Index step) {
  List<Range> ranges;
  ranges.reserve(size > 0 ? ceil_div(size, step) : 0);
  for (Index at = 0; at < size; at = ranges.back().end)
    ranges.push_back({at, at + std::min(step, size - at)});
  return ranges;
}

/// The divisors of n, ascending.
inline std::vector<int> divisors(int n) {
  std::vector<int> found;
  for (int d = 1; d <= n / d; ++d) {
    if (n % d == 0) found.push_back(d);
  }
  for (std::size_t i = found.size(); i-- > 0;) {
    if (const int partner = n / found[i]; partner != found[i]) found.push_back(partner);
  }
  return found;
}

}  // namespace detail
}  // namespace catrsm
