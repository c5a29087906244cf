#pragma once

// The largest magnitude in an array, by which LU watches its stability, and QR scales a column.

#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>

#include <algorithm>
#include <bit>
#include <concepts>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <type_traits>

namespace catrsm::detail {

/// Returns the largest |x| of the entries. That is NaN if one of them is, and 0 if there are none.
template <HasMagnitude T>
WideMagnitude<T> largest_magnitude(std::span<const T> entries) {
  if constexpr (BlasScalar<T> && std::floating_point<T>) {
    // Without their signs, IEEE 754 numbers are in the same order as their bits, and NaN comes last. Unlike a
    // maximum of reals, one of integers can be vectorized.
    using Bits = std::conditional_t<sizeof(T) == sizeof(std::int32_t), std::int32_t, std::int64_t>;
    constexpr Bits all_but_sign = std::numeric_limits<Bits>::max();
    const auto bits_of = [&](std::size_t i) { return std::bit_cast<Bits>(entries[i]) & all_but_sign; };

    // At -O2, GCC vectorizes only loops whose length it knows. So it is given most entries in fixed batches.
    constexpr std::size_t batch = 64;
    const std::size_t in_batches = entries.size() - entries.size() % batch;
    Bits largest = 0;
    for (std::size_t first = 0; first < in_batches; first += batch) {
      for (std::size_t at = 0; at < batch; ++at) largest = std::max(largest, bits_of(first + at));
    }
    for (std::size_t i = in_batches; i < entries.size(); ++i) largest = std::max(largest, bits_of(i));
    return std::bit_cast<T>(largest);
  } else {
    WideMagnitude<T> largest(0);
    for (const T& entry : entries) largest = max_or_nan(largest, wide_magnitude(entry));
    return largest;
  }
}

}  // namespace catrsm::detail
