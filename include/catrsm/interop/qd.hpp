#pragma once

// Makes QD's dd_real and qd_real work with the accuracy guard, and slices the products of the latter. Link
// with -lqd.
//
// Include it before any call with those types, in every source file that makes one.

#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <qd/dd_real.h>
#include <qd/qd_real.h>

#include <limits>

// The costs are rules of thumb, from measurements on AMD Zen 5.

/// The loops of dd_real are so fast that slices would gain little.
template <>
struct catrsm::ScalarTraits<dd_real> {
  static constexpr bool plain_equality = true;
  static constexpr Index cost = 200;
  static double to_double(const dd_real& x) { return ::to_double(x); }
};

template <>
struct catrsm::ScalarTraits<qd_real> {
  static constexpr bool plain_equality = true;
  static constexpr Index cost = 3400;
  static constexpr int binary_digits = 4 * std::numeric_limits<double>::digits;
  static double to_double(const qd_real& x) { return ::to_double(x); }
};
