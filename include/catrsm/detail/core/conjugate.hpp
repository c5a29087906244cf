#pragma once

// The complex conjugate and the real part of any scalar. A scalar that has no conjugate counts as real.

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/scalar.hpp>

#include <concepts>

namespace catrsm::detail {

template <class T>
concept HasOwnConjugate = requires(const T& a) { ScalarTraits<T>::conjugate(a); };

/// These types are real. Any `conj` that they have only makes a copy, so it is not called.
template <class T>
concept KnownToBeReal = BuiltInReal<T> || (BoostNumber<T> && std::same_as<T, typename RealOf<T>::type>);

/// Any other scalar for which argument-dependent lookup finds a `conj`.
template <class T>
concept HasConj = !KnownToBeReal<T> && requires(const T& a) {
  { conj(a) } -> std::convertible_to<T>;
};

/// Whether every value of the type is its own conjugate, so that an adjoint is just a transpose.
template <class T>
inline constexpr bool is_self_conjugate = !HasOwnConjugate<T> && !HasConj<T>;

template <class T>
T conjugate(const T& a) {
  if constexpr (HasOwnConjugate<T>) {
    return ScalarTraits<T>::conjugate(a);
  } else if constexpr (HasConj<T>) {
    return conj(a);
  } else {
    return a;
  }
}

/// Returns Re(a), as a scalar of the same type as a.
template <class T>
T real_part(const T& a) {
  if constexpr (is_self_conjugate<T>) {
    return a;
  } else if constexpr (requires { T(a.real()); }) {
    return T(a.real());
  } else {
    // Re(a) = a/2 + conj(a/2). Halving first keeps the sum from overflowing.
    const T half_of_a = a * half<T>();
    return half_of_a + detail::conjugate(half_of_a);
  }
}

}  // namespace catrsm::detail
