#pragma once

#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <cstddef>
#include <span>
#include <type_traits>

namespace catrsm {

/// The scalar of a dry run on the simulator. Its matrices hold nothing and no arithmetic is done, but
/// messages, words, flops and workspace are counted as for a well-conditioned problem in T.
template <Scalar T>
struct Dry {
  Dry() = default;
  explicit Dry(int /*value*/) {}

  /// Never equal, so that no entry passes for zero.
  friend bool operator==(Dry /*a*/, Dry /*b*/) { return false; }
  friend Dry operator+(Dry a, Dry /*b*/) { return a; }
  friend Dry operator-(Dry a, Dry /*b*/) { return a; }
  friend Dry operator*(Dry a, Dry /*b*/) { return a; }
  friend Dry operator/(Dry a, Dry /*b*/) { return a; }
};

namespace detail {

template <class T>
struct ActualOf : std::type_identity<T> {};
template <class T>
struct ActualOf<Dry<T>> : std::type_identity<T> {};

/// The type that T stands for: itself, unless it is dry.
template <class T>
using Actual = typename ActualOf<std::remove_const_t<T>>::type;

template <class T>
inline constexpr bool is_dry = !std::is_same_v<Actual<T>, std::remove_const_t<T>>;

template <class T>
inline constexpr Index bytes_of = sizeof(Actual<T>);

/// Whether a + b can be made to have the same bits on every rank. IEEE 754 fixes them for float and double,
/// given the rounding mode. But a user's scalar may round as it likes, such as at random.
template <class T>
inline constexpr bool sums_are_reproducible = BlasScalar<Actual<T>> || is_exact<Actual<T>>;

/// `data + count`, but a dry pointer has nothing to step through.
template <class T>
T* advance(T* data, Index count) {
  return is_dry<T> ? data : data + count;
}

template <class T>
std::span<T> slice(std::span<T> data, Range range) {
  return {detail::advance(data.data(), range.begin), static_cast<std::size_t>(range.size())};
}

}  // namespace detail
}  // namespace catrsm
