#pragma once

// Ranges of consecutive indices, and the cutting of a loop's indices into blocks.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The indices i with begin ≤ i < end.
struct Range {
  Index begin = 0;
  Index end = 0;

  Index size() const { return end - begin; }
  bool empty() const { return end <= begin; }
  bool contains(Range other) const { return begin <= other.begin && other.end <= end; }
};

/// Returns the indices that are in both ranges. If there are none, the result is empty but not reversed.
inline Range intersection(Range a, Range b) {
  const Index begin = std::max(a.begin, b.begin);
  return {begin, std::max(begin, std::min(a.end, b.end))};
}

/// Returns block `number` of those that `blocks_of` below would list. It serves loops too short to allocate
/// in.
inline Range nth_block(Index number, Index size, Index block_size) {
  return {number * block_size, std::min(size, (number + 1) * block_size)};
}

/// Cuts [0, size) into blocks of `block_size` indices, of which the last may be short. For example,
/// blocks_of(7, 3) is [0, 3), [3, 6) and [6, 7). If `size` is 0, there are no blocks.
inline List<Range> blocks_of(Index size, Index block_size) {
  List<Range> blocks;
  if (size <= 0) return blocks;
  CATRSM_EXPECTS(block_size > 0);

  blocks.reserve(ceil_div(size, block_size));
  Index begin = 0;
  while (begin < size) {
    // A block size may be huge, so begin + block_size could overflow.
    const Index end = begin + std::min(block_size, size - begin);
    blocks.push_back({begin, end});
    begin = end;
  }
  return blocks;
}

}  // namespace catrsm::detail
