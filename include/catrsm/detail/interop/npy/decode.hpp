#pragma once

// Converts the entries of a .npy file, of any dtype and byte order, to the scalar that the user asked for.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/interop/npy/dtype.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <array>
#include <bit>
#include <cmath>
#include <concepts>
#include <cstdint>
#include <iterator>
#include <limits>
#include <optional>
#include <span>
#include <type_traits>

namespace catrsm::detail::npy {

/// NumPy's bool, which is true if any bit is set.
struct Boolean {
  std::uint8_t bits;

  explicit operator float() const { return bits == 0 ? 0.0F : 1.0F; }
};

/// NumPy's float16, which is IEEE 754's binary16. From the top, it has a sign, 5 bits of exponent with a bias
/// of 15, and 10 bits of fraction.
struct Float16 {
  std::uint16_t bits;

  explicit operator float() const {
    constexpr int fraction_bits = 10;
    constexpr int implicit_one = 1 << fraction_bits;
    constexpr int bias = 15;
    constexpr int exponent_mask = 31;
    constexpr int exponent_of_inf_and_nan = 31;
    const float sign = bits >> 15U == 0 ? 1.0F : -1.0F;
    const int exponent = (bits >> fraction_bits) & exponent_mask;
    const int fraction = bits % implicit_one;
    if (exponent == exponent_of_inf_and_nan) {
      using Limits = std::numeric_limits<float>;
      return std::copysign(fraction == 0 ? Limits::infinity() : Limits::quiet_NaN(), sign);
    }
    // A subnormal number has no implicit one, and has the scale of the least normal number.
    const int significand = exponent == 0 ? fraction : implicit_one + fraction;
    return sign * std::ldexp(static_cast<float>(significand), std::max(exponent, 1) - bias - fraction_bits);
  }
};

/// Calls `visit(Stored{})`, where Stored is the type of an entry of the dtype, or of a part of a complex one.
template <class Visit>
auto with_stored_type(const Dtype& dtype, const Visit& visit) {
  using enum Dtype::Kind;
  if (dtype.kind == boolean) return visit(Boolean{});
  if (dtype.kind == complex) return dtype.bytes == 8 ? visit(float{}) : visit(double{});
  if (dtype.kind == real) {
    if (dtype.bytes == 2) return visit(Float16{});
    return dtype.bytes == 4 ? visit(float{}) : visit(double{});
  }
  const bool is_signed = dtype.kind == integer;
  if (dtype.bytes == 1) return is_signed ? visit(std::int8_t{}) : visit(std::uint8_t{});
  if (dtype.bytes == 2) return is_signed ? visit(std::int16_t{}) : visit(std::uint16_t{});
  if (dtype.bytes == 4) return is_signed ? visit(std::int32_t{}) : visit(std::uint32_t{});
  return is_signed ? visit(std::int64_t{}) : visit(std::uint64_t{});
}

struct Conversion {
  /// The position of a number that is too large for the scalar, if there is one. The conversion stops there.
  std::optional<Index> first_overflow{};
};

/// Converts each Stored number in `bytes` to the nearest Real, and puts number i in `reals[i * step]`.
template <class Stored, std::floating_point Real>
Conversion convert_numbers(std::span<const char> bytes, std::endian byte_order, Real* reals, Index step) {
  constexpr Index size = sizeof(Stored);
  for (Index i = 0; i < std::ssize(bytes) / size; ++i) {
    std::array<char, size> own_bytes{};
    std::copy_n(&bytes[i * size], size, own_bytes.begin());
    if (byte_order != std::endian::native) std::ranges::reverse(own_bytes);
    const auto number = std::bit_cast<Stored>(own_bytes);

    Real& converted = reals[i * step];
    if constexpr (std::is_class_v<Stored>) {
      converted = static_cast<float>(number);
    } else {
      converted = static_cast<Real>(number);
    }
    if constexpr (std::same_as<Stored, double> && std::same_as<Real, float>) {
      if (std::isinf(converted) && std::isfinite(number)) return {.first_overflow = i};
    }
  }
  return {};
}

/// Converts the bytes of some entries to as many scalars T, which must be complex if the dtype is. The
/// position of an overflow counts whole entries.
template <class T>
Conversion decode(std::span<const char> bytes, const Dtype& dtype, std::span<T> entries) {
  using Real = typename RealOf<T>::type;
  constexpr Index parts_of_scalar = std::floating_point<T> ? 1 : 2;
  const Index parts_in_file = dtype.kind == Dtype::Kind::complex ? 2 : 1;
  CATRSM_EXPECTS(parts_in_file <= parts_of_scalar && bytes.size() == entries.size() * dtype.bytes);

  // The standard lets an array of complex numbers be used as one of reals, with the two parts in turn.
  Real* const reals = reinterpret_cast<Real*>(entries.data());
  const bool lacks_imaginary_parts = parts_in_file < parts_of_scalar;
  if (lacks_imaginary_parts) std::ranges::fill(entries, T(0));
  const Conversion of_parts = with_stored_type(dtype, [&]<class Stored>(Stored) {
    return convert_numbers<Stored>(bytes, dtype.byte_order, reals, lacks_imaginary_parts ? 2 : 1);
  });
  if (!of_parts.first_overflow) return {};
  return {.first_overflow = *of_parts.first_overflow / parts_in_file};
}

}  // namespace catrsm::detail::npy
