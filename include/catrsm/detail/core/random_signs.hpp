#pragma once

// The entries of the vectors with which a check probes a matrix.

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

/// Returns a number that is spread evenly over (−1, 1), and is likewise the same everywhere. It is the sum
/// ±½ ± ¼ ± ..., so T needs no conversion from double.
template <class T>
T uniform_at(Index i, Index j) {
  // Even the narrowest scalars, of 16 bits, hold this many bits exactly.
  constexpr Index bits = 8;
  T sum = T(0);
  for (Index bit = 0; bit < bits; ++bit) sum = T(sum + sign_at<T>(i, j * bits + bit)) * half<T>();
  return sum;
}

}  // namespace catrsm::detail
