// When BLAS's short cuts for 0 and 1 may be taken. A dual number can equal either, and yet carry a slope.
#pragma once

#include <catrsm/core/scalar.hpp>

#include <complex>
#include <concepts>
#include <cstring>
#include <type_traits>

namespace catrsm::detail {

/// Whether values that are equal can stand for each other.
template <class T>
inline constexpr bool has_plain_equality = [] {
  if constexpr (requires { ScalarTraits<T>::plain_equality; }) {
    return ScalarTraits<T>::plain_equality;
  } else {
    constexpr bool is_multiprecision = requires { typename T::backend_type; };
    constexpr bool is_interval = requires(const T& a) { width(a); };
    return !std::is_class_v<T> || (is_multiprecision && !is_interval);
  }
}();
template <std::floating_point Real>
inline constexpr bool has_plain_equality<std::complex<Real>> = true;

/// Whether a scalar is known to be `value`, and nothing more.
template <class T>
bool is_just(const T& a, int value) {
  const T plain(value);
  if constexpr (has_plain_equality<T>) {
    return a == plain;
  } else if constexpr (std::is_trivially_copyable_v<T>) {
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): bytes that differ only cost the short cut.
    return a == plain && std::memcmp(&a, &plain, sizeof(T)) == 0;
  } else {
    return false;
  }
}

/// Whether α leaves a call nothing to compute. All ranks must find the same, so padding may have no say.
template <class T>
bool cancels_the_call(const T& alpha) {
  return (has_plain_equality<T> || std::has_unique_object_representations_v<T>) && is_just(alpha, 0);
}

}  // namespace catrsm::detail
