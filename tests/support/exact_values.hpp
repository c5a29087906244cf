#pragma once

// Random binary floats of any type, and their exact values as rationals. Nothing here uses the formats by
// which the library reads such floats.

#include "numbers.hpp"

#include <catrsm/detail/core/powers_of_two.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>

#include <gmpxx.h>

namespace support {

using namespace catrsm;

/// Returns the exact value of a finite x. It takes off one double's worth of digits at a time.
template <class Real>
mpq_class exact_value(Real x) {
  if constexpr (std::is_same_v<Real, mpf_class>) return mpq_class(x);
  mpq_class value = 0;
  while (!(x == Real(0))) {
    const Index exponent = detail::power_of_two_near(Real(x < Real(0) ? Real(-x) : x)).exponent;
    // The leading digits are cut short, since rounding up could overflow.
    const double leading =
        std::trunc(0x1p40 * detail::as_double<Real>(detail::times_power_of_two(x, -exponent))) * 0x1p-41;
    const mpq_class part(leading);
    value += exponent + 1 >= 0 ? mpq_class(part << (exponent + 1)) : mpq_class(part >> -(exponent + 1));
    x = x - detail::times_power_of_two(Real(leading), exponent + 1);
  }
  return value;
}

/// Returns a number from −½ to ½, with about this many random binary digits.
template <class Real>
Real random_digits(Dice& dice, Index digits) {
  Real x(0);
  for (Index done = 0; done < digits + 48; done += 48) x = x * Real(0x1p-48) + Real(dice.uniform());
  return x;
}

}  // namespace support
