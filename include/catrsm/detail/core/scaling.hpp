// Multiplying by a call's α or β. BLAS skips a factor of 1, and does not read what a factor of 0 multiplies.
// But a dual number can equal 0 or 1 and yet carry a slope, so those short cuts are not sound for every
// scalar.
#pragma once

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/scalar.hpp>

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
    return !std::is_class_v<T> || (is_multiprecision && !Interval<T>);
  }
}();
template <BuiltInReal Real>
inline constexpr bool has_plain_equality<std::complex<Real>> = true;

/// Whether a scalar is known to be `value`, and nothing more.
template <class T>
bool is_just(const T& a, int value) {
  const T plain(value);
  if constexpr (has_plain_equality<T>) {
    return a == plain;
  } else if constexpr (std::is_trivially_copyable_v<T>) {
    // NOLINTNEXTLINE(bugprone-suspicious-memory-comparison): bytes that differ only cost the short cut.
    return std::memcmp(&a, &plain, sizeof(T)) == 0 && certainly_equal(a, plain);
  } else {
    return false;
  }
}

/// Whether α leaves a call nothing to compute. All ranks must find the same, so padding may have no say.
template <class T>
bool cancels_the_call(const T& alpha) {
  return (has_plain_equality<T> || std::has_unique_object_representations_v<T>) && is_just(alpha, 0);
}

template <class T>
bool equals_zero(const T& factor) {
  return certainly_equal(factor, T(0));
}

/// The product of x with a factor that equals 0. It keeps the factor's slope, if it has one. But BLAS would
/// not have read x, so a product that an infinity or a NaN in x has spoiled is 0.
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

/// Calls `use(times)`, where `times(x)` is α·x by BLAS's rules. So α is looked at once, and not in a loop.
template <class T, class Use>
void with_product_by(const T& alpha, const Use& use) {
  if (is_just(alpha, 0)) return use([](const T& /*x*/) { return T(0); });
  if (is_just(alpha, 1)) return use([](const T& x) { return x; });
  if constexpr (!has_plain_equality<T>) {
    if (equals_zero(alpha)) return use([&](const T& x) { return times_zero(alpha, x); });
  }
  if constexpr (ScalesByReal<T>) {
    // A real α scales each part alone. As the complex (α, 0), it would turn (∞, 1) into (∞, NaN).
    using Real = typename RealOf<T>::type;
    if (is_just<Real>(alpha.imag(), 0))
      return use([real = Real(alpha.real())](const T& x) { return T(x * real); });
  }
  use([alpha](const T& x) { return T(alpha * x); });
}

}  // namespace catrsm::detail
