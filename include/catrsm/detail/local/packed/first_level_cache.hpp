#pragma once

// Whether a matrix stays in the first-level cache, with and without being packed.

#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <numeric>

namespace catrsm::detail {

/// Most x86-64 processors have a first-level cache of 8 ways of 4 KiB, or a somewhat larger one. Addresses
/// that are a multiple of a way's size apart map to the same set.
inline constexpr Index first_level_way_bytes = 4096;
inline constexpr Index first_level_bytes = 8 * first_level_way_bytes;

/// Returns whether a matrix has few enough entries for the cache.
template <class T>
bool fits_first_level_if_packed(const LocalMatrix<T>& a) {
  return a.rows() * a.cols() <= first_level_bytes / Index{sizeof(T)};
}

/// Returns whether a matrix fits in the cache as it is stored. If its columns are a multiple of 2ᵏ bytes
/// apart, each of them uses up as much of the cache as if it were 2ᵏ bytes long.
template <class T>
bool fits_first_level_in_place(const LocalMatrix<T>& a) {
  constexpr Index entry_bytes = sizeof(T);
  const Index alignment = std::gcd(a.stored.leading_dimension * entry_bytes, first_level_way_bytes);
  return fits_first_level_if_packed(a) &&
         a.stored.cols * std::max(a.stored.rows * entry_bytes, alignment) <= first_level_bytes;
}

}  // namespace catrsm::detail
