// Tests that the library does not rely on std::numeric_limits for the epsilon of long double.
//
// IBM's long double is a pair of doubles, and the epsilon that it reports is the least subnormal number. This
// file imitates that on any machine, by redefining the compiler's macro. No other code may see the change, so
// it is a program of its own.

// NOLINTBEGIN(bugprone-reserved-identifier, clang-diagnostic-builtin-macro-redefined)
#undef __LDBL_EPSILON__
#define __LDBL_EPSILON__ __LDBL_DENORM_MIN__
// NOLINTEND(bugprone-reserved-identifier, clang-diagnostic-builtin-macro-redefined)

#include <catrsm/detail/core/precision.hpp>
#include <catrsm/detail/core/quotient.hpp>

#include <doctest/doctest.h>

#include <cmath>
#include <complex>
#include <limits>

namespace {

using Limits = std::numeric_limits<long double>;
using Complex = std::complex<long double>;
static_assert(Limits::epsilon() == Limits::denorm_min());

TEST_CASE("complex division does not depend on the epsilon of IBM's long double") {
  for (const long double scale : {1.0L, Limits::min(), Limits::max() / 2})
    CHECK(catrsm::detail::quotient(Complex(2 * scale, 0), Complex(scale, scale)) == Complex(1, -1));
}

TEST_CASE("the guard derives the epsilon of IBM's long double from its number of digits") {
  CHECK(catrsm::detail::epsilon<long double>() == std::ldexp(1.0, 1 - Limits::digits));
  CHECK(catrsm::detail::in_epsilons(Complex(0, 1)) == std::ldexp(1.0, Limits::digits - 1));
}

}  // namespace
