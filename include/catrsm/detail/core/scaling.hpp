#pragma once

// Multiplication by a call's α or β, as in C := α·A·B + β·C, under the BLAS's rules for 0 and 1.
//
// The BLAS skips a factor of 1. It also does not read what a factor of 0 multiplies, so 0·NaN is 0 there.
// These short cuts are not sound for every scalar, because a dual number of automatic differentiation can
// equal 0 or 1 and yet have a derivative, or *slope*. So this file distinguishes a factor that is exactly 0
// from one that only compares equal to 0.

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/scalar.hpp>

#include <complex>
#include <concepts>
#include <cstring>
#include <type_traits>

namespace catrsm::detail {

/// Whether values that compare equal can stand for each other. Unless ScalarTraits says, this is assumed of
/// built-in numbers and of Boost.Multiprecision's, which are known by their member `backend_type`.
template <class T>
inline constexpr bool has_plain_equality = [] {
  if constexpr (requires { ScalarTraits<T>::plain_equality; }) {
    return ScalarTraits<T>::plain_equality;
  } else {
    constexpr bool is_multiprecision = requires { typename T::backend_type; };
    return !std::is_class_v<T> || (is_multiprecision && !Interval<T>);
  }
}();
template <BuiltInReal Real>
inline constexpr bool has_plain_equality<std::complex<Real>> = true;

/// Returns whether a is known to be T(value) in every respect. It may return false where it cannot tell, so a
/// caller must use it only to take a short cut.
template <class T>
bool is_exactly(const T& a, int value) {
  const T wanted(value);
  if constexpr (has_plain_equality<T>) {
    return a == wanted;
  } else if constexpr (std::is_trivially_copyable_v<T>) {
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): padding that differs only loses the short cut.
    return std::memcmp(&a, &wanted, sizeof(T)) == 0 && certainly_equal(a, wanted);
  } else {
    return false;
  }
}

/// Returns whether α is exactly 0, so that a call can skip its product or solve, as the BLAS does. All ranks
/// must find the same answer. So it is false for a type that is compared by its bytes and may have padding.
template <class T>
bool allows_quick_return(const T& alpha) {
  constexpr bool ranks_will_agree = has_plain_equality<T> || std::has_unique_object_representations_v<T>;
  return ranks_will_agree && is_exactly(alpha, 0);
}

/// Returns whether a factor compares equal to 0. It may still have a slope.
template <class T>
bool equals_zero(const T& factor) {
  return certainly_equal(factor, T(0));
}

/// Returns zero·x for a factor that compares equal to 0, and so keeps any slope that the factor has. If an
/// infinity or a NaN in x spoils the product, it returns 0, because the BLAS would not have read x.
template <class T>
T times_zero(const T& zero, const T& x) {
  const T product = zero * x;
  return equals_zero(product) ? product : T(0);
}

/// A complex scalar that rounds, and can be multiplied by a real number.
template <class T, class Real = typename RealOf<T>::type>
concept ScalesByReal = !std::same_as<T, Real> && !is_exact<T> && requires(const T& a, const Real& x) {
  { a.real() } -> std::convertible_to<Real>;
  { a.imag() } -> std::convertible_to<Real>;
  T(a * x);
};

/// Calls `loop(times_alpha)` once, where `times_alpha(x)` returns α·x under the BLAS's rules. Each kind of α
/// gets a function of its own, so that the loop need not test α for every entry.
template <class T, class Loop>
void with_product_by(const T& alpha, const Loop& loop) {
  if (is_exactly(alpha, 0)) return loop([](const T& /*x*/) { return T(0); });
  if (is_exactly(alpha, 1)) return loop([](const T& x) { return x; });
  if constexpr (!has_plain_equality<T>) {
    if (equals_zero(alpha)) return loop([&](const T& x) { return times_zero(alpha, x); });
  }
  if constexpr (ScalesByReal<T>) {
    // A real α scales the real and imaginary parts separately. As the complex number (α, 0), it would turn
    // (∞, 1) into (∞, NaN).
    using Real = typename RealOf<T>::type;
    if (is_exactly<Real>(alpha.imag(), 0)) {
      return loop([real_alpha = Real(alpha.real())](const T& x) { return T(x * real_alpha); });
    }
  }
  loop([alpha](const T& x) { return T(alpha * x); });
}

}  // namespace catrsm::detail
