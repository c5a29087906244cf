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
///     double to_double(const T& x)
///         Returns about the value of a real x. The default is `static_cast<double>(x)`.
///     int binary_digits
///         The bits of a real binary float's significand. It lets products go through exact products of
///         doubles, and 0 forbids that. By default they do for Boost's binary floats and for __float128.
///     Index cost
///         The time of a multiply-add, as a multiple of a double's in a gemm. The default is a guess by the
///         size.
///     Index heap_bytes(const T& x)
///         Returns the memory that x holds outside its own object. The default is 0.
///     std::string to_bytes(const T& x), and T from_bytes(std::string_view bytes)
///         How MPI sends a scalar that is not trivially copyable. The default is Boost.Serialization.
///
/// A scalar whose precision is set at run time needs the three functions below, unless it is one of Boost's:
///
///     Index precision(const T& x)
///         Returns the bits of the significand of x.
///     Index default_precision()
///         Returns the bits that T(0) gets.
///     void set_default_precision(Index bits)
///         Sets those bits.
///     bool default_is_per_thread
///         Whether each thread has its own default. If this is not given, they share one.
///
/// The accuracy guard can check a scalar that rounds only if it has both an epsilon and a magnitude.
template <Scalar T>
struct ScalarTraits {};

}  // namespace catrsm
