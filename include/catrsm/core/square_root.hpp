// What Hermitian matrices need of a scalar.
#pragma once

#include <catrsm/core/dry.hpp>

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
concept HasSquareRoot = HasOwnSquareRoot<T> || std::floating_point<T> || requires(const T& a) { T(sqrt(a)); };

/// The root of a pivot's real part, if that is positive. With no order to ask, the root itself must show it.
template <HasSquareRoot T>
std::optional<T> root_of_pivot(const T& pivot) {
  const T a = real_part(pivot);
  if constexpr (!HasOwnSquareRoot<T> && (std::floating_point<T> || BlasScalar<T>)) {
    return std::isgreater(std::real(a), 0) ? std::optional<T>(std::sqrt(std::real(a))) : std::nullopt;
  } else {
    if constexpr (requires { static_cast<bool>(T(0) < a); }) {
      if (!static_cast<bool>(T(0) < a)) return {};
    }
    const T root = [&]() -> T {
      if constexpr (HasOwnSquareRoot<T>) {
        return ScalarTraits<T>::square_root(a);
      } else {
        return T(sqrt(a));
      }
    }();
    const bool is_real_number = root == detail::conjugate(root);
    return is_real_number && !(root == T(0)) ? std::optional<T>(root) : std::nullopt;
  }
}

}  // namespace catrsm::detail
