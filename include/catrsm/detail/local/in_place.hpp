#pragma once

// Multiply-adds for loops that must suit every scalar.
//
// A scalar with many digits may allocate memory for each temporary, which takes longer than its arithmetic.
// So if it has the operators `+=`, `-=` and `*=`, one temporary serves all the terms of a loop.

#include <catrsm/detail/core/working_precision.hpp>

#include <concepts>
#include <type_traits>

namespace catrsm::detail {

/// The operators must return a T&, since one that is inherited from a base class would update only the base.
template <class T>
concept WorksInPlace = !std::is_trivially_copyable_v<T> && requires(T& x, const T& y) {
  { x += y } -> std::same_as<T&>;
  { x -= y } -> std::same_as<T&>;
  { x *= y } -> std::same_as<T&>;
};

/// Adds terms or products to sums of type T. The second factor may have another type, as it has if T is
/// Lanes.
template <class T>
class MultiplyAdd {
 public:
  explicit MultiplyAdd(const T& /*like*/) {}

  void add(T& sum, const T& term) { sum = sum + term; }
  void subtract(T& sum, const T& term) { sum = sum - term; }
  void add(T& sum, const T& a, const auto& b) { sum = sum + T(a * b); }
  void subtract(T& sum, const T& a, const auto& b) { sum = sum - T(a * b); }
};

template <WorksInPlace T>
class MultiplyAdd<T> {
 public:
  /// If each number has a precision of its own, the products get that of `like`, or that of their first
  /// factor.
  explicit MultiplyAdd(const T& like) : product_(widened(like)) {}

  void add(T& sum, const T& term) { sum += term; }
  void subtract(T& sum, const T& term) { sum -= term; }
  void add(T& sum, const T& a, const T& b) { sum += product(a, b); }
  void subtract(T& sum, const T& a, const T& b) { sum -= product(a, b); }

 private:
  const T& product(const T& a, const T& b) {
    constexpr bool is_expression_template = !std::is_same_v<std::remove_cv_t<decltype(a * b)>, T>;
    if constexpr (is_expression_template && std::is_assignable_v<T&, decltype(a * b)>) {
      product_ = a * b;
    } else {
      product_ = a;
      product_ *= b;
    }
    return product_;
  }

  T product_;
};

}  // namespace catrsm::detail
