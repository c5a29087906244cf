#pragma once

// The signs of the vectors with which a check probes a matrix.

#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/index.hpp>

#include <cstdint>

namespace catrsm::detail {

/// Returns +1 or −1, as if at random, but the same on every rank and in every run.
template <class T>
T sign_at(Index i, Index j) {
  // The lowest bits of a hash depend too simply on its input, so a higher one decides.
  constexpr std::int64_t deciding_bit = 1024;
  return Hash{}.add(i, j, i).value() / deciding_bit % 2 == 0 ? T(1) : minus_one<T>();
}

}  // namespace catrsm::detail
