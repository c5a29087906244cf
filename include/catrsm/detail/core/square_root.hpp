// What Hermitian matrices need of a scalar.
#pragma once

#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/scalar.hpp>

#include <complex>
#include <optional>

namespace catrsm::detail {

template <class T>
T half() {
  return T(1) / T(T(1) + T(1));
}

template <class T>
T real_part(const T& a) {
  if constexpr (is_self_conjugate<T>) {
    return a;
  } else if constexpr (requires { T(a.real()); }) {
    return T(a.real());
  } else {
    const T part = a * half<T>();
    return part + detail::conjugate(part);
  }
}

template <class T>
concept HasOwnSquareRoot = requires(const T& a) { ScalarTraits<T>::square_root(a); };

template <class T>
concept HasSquareRoot = HasOwnSquareRoot<T> || BuiltInNumber<T> || requires(const T& a) { T(sqrt(a)); };

template <HasSquareRoot T>
T users_square_root(const T& a) {
  if constexpr (HasOwnSquareRoot<T>) {
    return ScalarTraits<T>::square_root(a);
  } else {
    return T(sqrt(a));
  }
}

/// The root of a pivot's real part, if that is certainly positive.
template <HasSquareRoot T>
std::optional<T> root_of_pivot(const T& pivot) {
  const T a = real_part(pivot);
  if constexpr (BuiltInNumber<T> && !HasOwnSquareRoot<T>) {
    // This conversion is a no-op for a real T, and this comparison raises no flag for a NaN.
    const auto real = std::complex<typename RealOf<T>::type>(a).real();
    if (!__builtin_isgreater(real, decltype(real){0})) return std::nullopt;
    return T(built_in_sqrt(real));
  } else {
    if constexpr (requires { static_cast<bool>(T(0) < a); }) {
      if (!certainly_less(T(0), a)) return std::nullopt;
    }
    // If the scalar has no order, only the root can show a bad pivot: it is then 0, NaN or not real.
    const T root = users_square_root(a);
    if (may_be_zero(root) || certainly_unequal(root, detail::conjugate(root))) return std::nullopt;
    return root;
  }
}

}  // namespace catrsm::detail
