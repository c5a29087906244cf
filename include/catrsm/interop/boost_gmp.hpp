#pragma once

// Makes Boost.Multiprecision's mpf_float, of any precision, and its mpq_rational work under MPI, and slices
// the products of the former. Link with -lgmp.
//
// Include it before any call with those types, in every source file that makes one.

#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/interop/gmp_numbers.hpp>
#include <catrsm/detail/interop/raw_bytes.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <boost/multiprecision/gmp.hpp>
#include <gmp.h>

#include <string>
#include <string_view>

namespace catrsm::detail {

/// A precision of 0 digits stands for one that is set at run time.
template <unsigned digits, boost::multiprecision::expression_template_option option>
using BoostMpf = boost::multiprecision::number<boost::multiprecision::gmp_float<digits>, option>;

template <boost::multiprecision::expression_template_option option>
using BoostMpq = boost::multiprecision::number<boost::multiprecision::gmp_rational, option>;

struct InBoostMpf {
  static auto of(auto& x) { return x.backend().data(); }
};

template <unsigned digits, boost::multiprecision::expression_template_option option>
struct BinaryFormat<BoostMpf<digits, option>> : GmpFloatFormat<BoostMpf<digits, option>, InBoostMpf> {};

}  // namespace catrsm::detail

template <unsigned digits, boost::multiprecision::expression_template_option option>
struct catrsm::ScalarTraits<catrsm::detail::BoostMpf<digits, option>> {
  using Number = detail::BoostMpf<digits, option>;

  static Index heap_bytes(const Number& x) { return detail::heap_bytes_of(x.backend().data()); }

  static std::string to_bytes(const Number& x) {
    std::string bytes;
    if constexpr (digits == 0) detail::append_item<unsigned>(bytes, x.precision());
    detail::append_item(bytes, mpf_get_prec(x.backend().data()));
    detail::append_float(bytes, x.backend().data());
    return bytes;
  }

  static Number from_bytes(std::string_view bytes) {
    Number x;
    if constexpr (digits == 0) x.precision(detail::take_item<unsigned>(bytes));
    // A number may have more limbs than its decimal digits call for.
    mpf_set_prec(x.backend().data(), detail::take_item<mp_bitcnt_t>(bytes));
    detail::take_float(bytes, x.backend().data());
    return x;
  }
};

template <boost::multiprecision::expression_template_option option>
struct catrsm::ScalarTraits<catrsm::detail::BoostMpq<option>> {
  using Number = detail::BoostMpq<option>;

  static Index heap_bytes(const Number& x) { return detail::heap_bytes_of(x.backend().data()); }
  static std::string to_bytes(const Number& x) { return detail::bytes_of_rational(x.backend().data()); }

  static Number from_bytes(std::string_view bytes) {
    Number x;
    detail::set_from_bytes(x.backend().data(), bytes);
    return x;
  }
};
