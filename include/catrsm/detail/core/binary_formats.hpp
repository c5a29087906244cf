#pragma once

// Conversions between a BinaryNumber and the real types that have many binary digits.
//
// The types of Boost.Multiprecision are known by their members, so that no header of theirs is needed. A type
// that is not listed here, such as an interval or a decimal float, has no format, and is never sliced.

#include <catrsm/detail/core/binary_number.hpp>
#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <array>
#include <bit>
#include <cmath>
#include <cstdint>
#include <cstdlib>
#include <limits>
#include <span>
#include <type_traits>
#include <utility>

namespace catrsm::detail {

/// A specialization has these static members:
///
///     Index digits(const Real& x)                      returns the number of binary digits of x
///     bool read(const Real& x, BinaryNumber& to)       returns false if x is infinite or NaN
///     bool write(const BinaryNumber& from, Real& x)    returns false if the number is out of range
///
/// The number that is written is not 0, and has been rounded to `digits(x)`.
template <class Real>
struct BinaryFormat {};

/// A type whose ScalarTraits say whether it may be sliced. They take precedence over the formats below.
template <class Real>
concept HasOwnBinaryDigits = requires { ScalarTraits<Real>::binary_digits; };

template <class Real>
concept DefaultBoostNumber = BoostNumber<Real> && !HasOwnBinaryDigits<Real>;

#ifdef __SIZEOF_INT128__
/// This is IEEE 754's binary128, which is __float128, and long double on some processors.
template <class Real>
  requires(format_of<Real>.digits == 113 && !HasOwnBinaryDigits<Real>)
struct BinaryFormat<Real> {
  static Index digits(const Real& /*x*/) { return stored_bits + 1; }

  static bool read(const Real& x, BinaryNumber& to) {
    const auto bits = std::bit_cast<Bits>(x);
    const Index biased = static_cast<Index>(bits >> stored_bits) & not_finite;
    // A subnormal number has no leading 1, and has the scale of the least normal one.
    const Bits significand = bits % leading_one + (biased == 0 ? 0 : leading_one);
    to.assign(bits >= sign_bit, std::span(&significand, 1), (biased == 0 ? 1 : biased) - bias - stored_bits);
    return biased != not_finite;
  }

  static bool write(const BinaryNumber& from, Real& x) {
    const Index biased = from.exponent - 1 + bias;
    if (biased <= 0 || biased >= not_finite) return false;
    Bits significand = 0;
    from.copy_leading_bits(digits(x), std::span(&significand, 1));
    const Bits magnitude = (static_cast<Bits>(biased) << stored_bits) + significand % leading_one;
    x = std::bit_cast<Real>(from.sign < 0 ? sign_bit + magnitude : magnitude);
    return true;
  }

 private:
  using Bits = __uint128_t;
  static constexpr Index stored_bits = 112;
  static constexpr Index bias = 16383;
  static constexpr Index not_finite = 2 * bias + 1;
  static constexpr Bits leading_one = Bits{1} << stored_bits;
  static constexpr Bits sign_bit = Bits{1} << 127U;
};
#endif

#if defined(__SIZEOF_INT128__) && defined(__SIZEOF_FLOAT128__)
/// This is Boost's float128, which wraps a __float128.
template <DefaultBoostNumber Real>
  requires std::is_same_v<decltype(std::declval<Real&>().backend().value()), __float128&>
struct BinaryFormat<Real> {
  using Wrapped = BinaryFormat<std::remove_reference_t<decltype(std::declval<Real&>().backend().value())>>;
  static Index digits(const Real& x) { return Wrapped::digits(x.backend().value()); }
  static bool read(const Real& x, BinaryNumber& to) { return Wrapped::read(x.backend().value(), to); }
  static bool write(const BinaryNumber& from, Real& x) { return Wrapped::write(from, x.backend().value()); }
};
#endif

/// This is Boost's cpp_bin_float. It holds an integer of `bit_count` bits, whose top bit stands for
/// 2^exponent. Exponents above the greatest mark 0, infinity and NaN.
template <DefaultBoostNumber Real>
  requires CppBinFloat<Real>
struct BinaryFormat<Real> {
  using Backend = typename Real::backend_type;

  static Index digits(const Real& /*x*/) { return Backend::bit_count; }

  static bool read(const Real& x, BinaryNumber& to) {
    const Backend& number = x.backend();
    if (number.exponent() > Backend::max_exponent) {
      to.sign = 0;
      return number.exponent() == Backend::exponent_zero;
    }
    to.assign(number.sign(), std::span(number.bits().limbs(), number.bits().size()),
              number.exponent() - (digits(x) - 1));
    return true;
  }

  static bool write(const BinaryNumber& from, Real& x) {
    const Index exponent = from.exponent - 1;
    if (exponent < Backend::min_exponent || exponent > Backend::max_exponent) return false;
    Backend& number = x.backend();
    constexpr auto limbs =
        static_cast<unsigned>(ceil_div(Backend::bit_count, 8 * sizeof(*number.bits().limbs())));
    number.bits().resize(limbs, limbs);
    from.copy_leading_bits(digits(x), std::span(number.bits().limbs(), limbs));
    number.exponent() = static_cast<typename Backend::exponent_type>(exponent);
    number.sign() = from.sign < 0;
    return true;
  }
};

/// This is Boost's wrapper of MPFR. The members of its struct are described under "Internals" in MPFR's
/// manual. Its limbs hold a fraction from ½ to 1, as those of a BinaryNumber do.
template <DefaultBoostNumber Real>
  requires requires(Real& x) { x.backend().data()->_mpfr_d; }
struct BinaryFormat<Real> {
  static Index digits(const Real& x) { return x.backend().data()->_mpfr_prec; }

  static bool read(const Real& x, BinaryNumber& to) {
    to.sign = 0;
    if (!is_regular(x)) return x.is_zero();
    const auto& number = *x.backend().data();
    to.assign(number._mpfr_sign < 0, limbs_of(x), number._mpfr_exp - bits_in_limbs(x));
    return true;
  }

  static bool write(const BinaryNumber& from, Real& x) {
    if (std::abs(from.exponent) > std::numeric_limits<int>::max()) return false;
    auto& number = *x.backend().data();
    from.copy_leading_bits(bits_in_limbs(x), limbs_of(x));
    number._mpfr_sign = from.sign;
    // A program can change MPFR's range of exponents, so it is left to MPFR to apply this one.
    number._mpfr_exp = 0;
    x = ldexp(x, static_cast<int>(from.exponent));
    return is_regular(x);
  }

 private:
  /// MPFR marks 0, infinity and NaN by exponents at the very bottom of their type. An ordinary exponent is at
  /// least half of the type's minimum.
  static bool is_regular(const Real& x) {
    const auto exponent = x.backend().data()->_mpfr_exp;
    return exponent >= std::numeric_limits<decltype(exponent)>::min() / 2;
  }

  static auto limbs_of(const Real& x) {
    auto* const first = x.backend().data()->_mpfr_d;
    return std::span(first, ceil_div(digits(x), 8 * sizeof(*first)));
  }

  static Index bits_in_limbs(const Real& x) { return 8 * static_cast<Index>(limbs_of(x).size_bytes()); }
};

/// This is any type that opts in through ScalarTraits. Its digits are taken off and put back a few at a time,
/// as doubles. So a number beyond the range of a double counts as not finite.
template <HasOwnBinaryDigits Real>
  requires(ScalarTraits<Real>::binary_digits > 0)
struct BinaryFormat<Real> {
  static Index digits(const Real& /*x*/) { return ScalarTraits<Real>::binary_digits; }

  static bool read(const Real& x, BinaryNumber& to) {
    using std::ldexp;
    to.sign = 0;
    const double estimate = as_double<Real>(x);
    if (!std::isnormal(estimate)) return x == Real(0);

    // Each step takes off the integer part, and moves the next digits in front of the point.
    const int scale = std::ilogb(estimate) - step;
    std::array<std::int64_t, steps> integers{};
    Real rest = ldexp(x, -scale);
    for (std::int64_t& integer : integers) {
      integer = static_cast<std::int64_t>(as_double<Real>(rest));
      rest = Real(ldexp(Real(rest - Real(static_cast<double>(integer))), step));
    }
    std::array<Limb, limbs_for_sum(steps, step)> scratch{};
    assign_sum<step>(to, integers, scale, scratch);
    return true;
  }

  static bool write(const BinaryNumber& from, Real& x) {
    using std::ldexp;
    if (std::abs(from.exponent) >= std::numeric_limits<double>::max_exponent - 1) return false;
    // This is Horner's rule, from the least significant digits up.
    x = Real(0);
    for (Index lowest = from.fraction_bits() - Index{steps} * step; lowest < from.fraction_bits();
         lowest += step) {
      const Limb integer = bits_from(from.fraction, lowest) % (Limb{1} << step);
      x = Real(ldexp(Real(x + Real(from.sign * static_cast<double>(integer))), -step));
    }
    x = Real(ldexp(x, static_cast<int>(from.exponent)));
    return true;
  }

 private:
  /// A double holds this many bits exactly, with a few to spare.
  static constexpr int step = 48;
  static constexpr int steps = ScalarTraits<Real>::binary_digits / step + 2;
};

/// A scalar whose products can be sliced. It is a real type with a format, or a complex number of one.
template <class T, class Real = typename RealOf<T>::type>
concept Sliceable = requires(const Real& x) { BinaryFormat<Real>::digits(x); } && !HasOwnConjugate<T> &&
                    (std::is_same_v<T, Real> || ComplexOfParts<T>);

}  // namespace catrsm::detail
