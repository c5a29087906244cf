// Comparisons that any scalar can answer. An interval throws when it cannot tell, as with [1, 3] < [2, 4]. If
// that happened on one rank alone, the others would wait for ever. So here "cannot tell" counts as "no".
#pragma once

#include <stdexcept>

namespace catrsm::detail {

/// Boost's and CGAL's intervals have this function.
template <class T>
concept Interval = requires(const T& a) { width(a); };

template <class Comparison>
bool certainly(const Comparison& holds) {
  try {
    return static_cast<bool>(holds());
  } catch (const std::runtime_error&) {
    return false;
  }
}

template <class T>
bool certainly_equal(const T& a, const T& b) {
  return certainly([&] { return a == b; });
}

template <class T>
bool certainly_unequal(const T& a, const T& b) {
  return certainly([&] { return !(a == b); });
}

template <class T>
bool certainly_less(const T& a, const T& b) {
  return certainly([&] { return a < b; });
}

/// Whether a scalar is 0, or is an interval around it.
template <class T>
bool may_be_zero(const T& a) {
  return !certainly_unequal(a, T(0));
}

template <class T>
bool is_nan(const T& a) {
  return certainly_unequal(a, a);
}

}  // namespace catrsm::detail
