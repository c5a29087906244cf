#pragma once

// Comparisons of scalars that give an answer even for intervals.
//
// An interval throws when it cannot tell the answer, as with [1, 3] < [2, 4]. If that happened on one rank
// alone, the others would wait for it for ever. So here "cannot tell" counts as "no".

#include <stdexcept>

namespace catrsm::detail {

/// An interval type, which is known by its function `width`. The intervals of Boost and of CGAL have one.
template <class T>
concept Interval = requires(const T& a) { width(a); };

/// Returns `comparison()`, or false if that throws because it cannot tell.
template <class Comparison>
bool certainly(const Comparison& comparison) {
  try {
    return static_cast<bool>(comparison());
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

/// Returns whether a is 0, or is an interval that contains 0.
template <class T>
bool may_be_zero(const T& a) {
  return !certainly_unequal(a, T(0));
}

/// Returns whether a is NaN, which is the only value that differs from itself.
template <class T>
bool is_nan(const T& a) {
  return certainly_unequal(a, a);
}

}  // namespace catrsm::detail
