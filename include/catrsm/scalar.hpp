#pragma once

// What catrsm requires of the entries of a matrix, and how to tell it more about a type of your own.
//
// The built-in floating-point types and std::complex need nothing from you.

#include <concepts>

namespace catrsm {

/// An element of a field. It has `T(0)`, `T(1)`, `==` and the four operations, and its multiplication
/// commutes. It needs no order, `abs`, `sqrt` or conversion from double. Integers are refused, because their
/// division truncates.
template <class T>
concept Scalar = std::copyable<T> && !std::integral<T> && !std::is_pointer_v<T> && requires(const T& a) {
  T(0);
  T(1);
  { a == a } -> std::convertible_to<bool>;
  { a + a } -> std::convertible_to<T>;
  { a - a } -> std::convertible_to<T>;
  { a* a } -> std::convertible_to<T>;
  { a / a } -> std::convertible_to<T>;
};

/// Optional facts about a scalar. Specialize it with any of these static members. Each has a default.
///
///     bool exact
///         Whether arithmetic never rounds. The default comes from std::numeric_limits.
///     double epsilon
///         The gap between 1 and the next larger number. The default comes from std::numeric_limits.
///     double smallest
///         The least normal magnitude. The default comes from std::numeric_limits.
///     double magnitude(const T& x)
///         Returns |x|. The default is `abs(x)`.
///     bool plain_equality
///         Whether values that compare equal behave alike. This is false of a dual number, which can equal 0
///         and yet have a slope. By default it is true only of built-in types, their std::complex, and the
///         numbers of Boost.Multiprecision.
///     T conjugate(const T& x)
///         Returns the complex conjugate. The default is `conj(x)` if that exists, and otherwise x.
///     T square_root(const T& x)
///         Returns the positive square root, or 0 if there is none. The default is `sqrt(x)`.
///
/// The accuracy guard can check a scalar that rounds only if it has both an epsilon and a magnitude.
template <Scalar T>
struct ScalarTraits {};

}  // namespace catrsm
