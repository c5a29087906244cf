#pragma once

// The square root of a pivot in a Cholesky factorization, and the test that the pivot is positive.
//
// A user's scalar may have a square root but no order, or may be an interval that is only partly positive.

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/scalar.hpp>

#include <cmath>
#include <complex>
#include <optional>

namespace catrsm::detail {

template <class T>
concept HasOwnSquareRoot = requires(const T& a) { ScalarTraits<T>::square_root(a); };

/// A scalar whose matrices can be factored by Cholesky's method.
template <class T>
concept HasSquareRoot = HasOwnSquareRoot<T> || BuiltInNumber<T> || requires(const T& a) { T(sqrt(a)); };

/// Returns √x to within a unit in the last place, by Newton's method from a double's root. The `sqrt` of
/// Boost 1.74 finds one bit at a time, and would take half the time of a small Cholesky factorization.
template <CppBinFloat Real>
Real sqrt_of_cpp_bin_float(const Real& x) {
  if (!isfinite(x) || x <= 0) return sqrt(x);
  // The identity √(4ᵉ·y) = 2ᵉ·√y brings x within the range of a double.
  const auto e = x.backend().exponent() / 2;
  Real root = ldexp(Real(std::sqrt(static_cast<double>(Real(ldexp(x, -2 * e))))), e);
  for (int correct_digits = format_of<double>.digits - 2; correct_digits <= Limits<Real>::digits;
       correct_digits *= 2)
    root = ldexp(root + x / root, -1);
  return root;
}

/// Returns √a for a real a, by the user's ScalarTraits, or else by the `sqrt` that argument-dependent lookup
/// finds.
template <HasSquareRoot T>
T users_square_root(const T& a) {
  if constexpr (HasOwnSquareRoot<T>) {
    return ScalarTraits<T>::square_root(a);
  } else if constexpr (BoostNumber<T> && CppBinFloat<typename RealOf<T>::type>) {
    return T(sqrt_of_cpp_bin_float<typename RealOf<T>::type>(a.real()));
  } else {
    return T(sqrt(a));
  }
}

/// Returns √Re(pivot), or nothing unless Re(pivot) is certainly positive. The diagonal of a Hermitian matrix
/// is real, so any imaginary part is ignored, as in LAPACK.
template <HasSquareRoot T>
std::optional<T> root_of_pivot(const T& pivot) {
  const T real_pivot = real_part(pivot);
  if constexpr (BuiltInNumber<T> && !HasOwnSquareRoot<T>) {
    // Going through std::complex gives a Real whether T is real or complex.
    using Real = typename RealOf<T>::type;
    const Real value = std::complex<Real>(real_pivot).real();
    // Unlike `>`, this comparison raises no floating-point exception for a NaN.
    if (!__builtin_isgreater(value, Real{0})) return std::nullopt;
    return T(built_in_sqrt(value));
  } else {
    if constexpr (requires { static_cast<bool>(T(0) < real_pivot); }) {
      if (!certainly_less(T(0), real_pivot)) return std::nullopt;
    }
    // If the scalar has no order, only the root can show a bad pivot, by being 0, NaN or not real.
    T root = users_square_root(real_pivot);
    if (may_be_zero(root) || certainly_unequal(root, detail::conjugate(root))) return std::nullopt;
    return root;
  }
}

}  // namespace catrsm::detail
