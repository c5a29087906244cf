#pragma once

// Decides when the pieces of an allgather are so uneven that recursive doubling is the slower way.
//
// Doubling forwards a piece in every round, so one piece that is nearly the whole array of n words costs
// n·log p words. The other way is to gather all the pieces on that piece's owner, and to broadcast them. That
// takes three times the messages, but at most 3n words. The same holds for a reduce-scatter, in reverse.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns whether going through one member saves more bytes than its 2⌈log p⌉ extra messages are worth. The
/// array has `total_bytes`, and its largest piece has `largest_bytes`.
inline bool is_lopsided(int members, Amount total_bytes, Amount largest_bytes) {
  // No round moves more than the whole array. So for an array this small, the test below would be false.
  if (total_bytes <= 2 * latency_bytes) return false;

  // The saving is the bytes of doubling less 3·total_bytes. A round of doubling sends `width` pieces, and
  // each of them is counted as the largest.
  Amount saved_bytes = -3 * total_bytes;
  for (Index width = 1; width < members; width *= 2) {
    saved_bytes += std::min(total_bytes, width * largest_bytes);
  }
  return saved_bytes > 2 * latency_bytes * ceil_log2(members);
}

/// Returns the same answer for the pieces of an actual array.
inline bool is_lopsided(const Pieces& pieces, Index bytes_per_entry) {
  const int members = number_of_pieces(pieces);
  Index largest = 0;
  for (int member = 0; member < members; ++member) largest = std::max(largest, pieces.size(member));
  return is_lopsided(members, pieces.total() * bytes_per_entry, largest * bytes_per_entry);
}

}  // namespace catrsm::detail
