#pragma once

// Lets one source serve both real runs and dry runs.
//
// A dry run counts messages, words, flops and workspace without computing anything. Its scalar is Dry<T>,
// and an array of those has the size that an array of T would have, but its pointer is null. So code that
// touches entries is skipped if `is_dry`, and pointers move only through `advance` below and `slice` in
// spans.hpp.

#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>

#include <type_traits>

namespace catrsm::detail {

template <class T>
struct ActualOf : std::type_identity<T> {};
template <class T>
struct ActualOf<Dry<T>> : std::type_identity<T> {};

/// The scalar that T stands for, without const. It is double for both double and Dry<double>.
template <class T>
using Actual = typename ActualOf<std::remove_const_t<T>>::type;

template <class T>
inline constexpr bool is_dry = !std::is_same_v<Actual<T>, std::remove_const_t<T>>;

/// Returns the bytes that one entry counts for, in messages and in workspace. All the ranks of a call get the
/// same number.
template <class T>
Index bytes_of() {
  constexpr Index of_object = sizeof(Actual<T>);
  if constexpr (VariesInSize<Actual<T>>) return of_object + working_size<Actual<T>>.heap_bytes;
  return of_object;
}

/// Whether a + b can be made to have the same bits on every rank. IEEE 754 fixes those bits for float and
/// double, given the rounding mode. But a user's scalar may round as it likes, even at random.
template <class T>
inline constexpr bool sums_are_reproducible = BlasScalar<Actual<T>> || is_exact<Actual<T>>;

/// Returns `data + count`, but leaves the null pointer of a dry array as it is.
template <class T>
T* advance(T* data, Index count) {
  return is_dry<T> ? data : data + count;
}

}  // namespace catrsm::detail
