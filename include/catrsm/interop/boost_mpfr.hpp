#pragma once

// Makes Boost.Multiprecision's mpfr_float and mpc_complex, of any precision, work under MPI, and tells the
// planner their sizes. Link with -lmpfr -lgmp, and with -lmpc for the complex type.
//
// Include it before any call with those types, in every source file that makes one.

#include <catrsm/detail/interop/raw_bytes.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <boost/multiprecision/mpfr.hpp>
#include <mpfr.h>

#include <cstddef>
#include <span>
#include <string>
#include <string_view>

/// A precision of 0 digits stands for one that is set at run time. MPFR's manual describes the members of its
/// struct under "Internals".
template <unsigned digits, boost::multiprecision::mpfr_allocation_type allocation,
          boost::multiprecision::expression_template_option option>
struct catrsm::ScalarTraits<
    boost::multiprecision::number<boost::multiprecision::mpfr_float_backend<digits, allocation>, option>> {
  using Number =
      boost::multiprecision::number<boost::multiprecision::mpfr_float_backend<digits, allocation>, option>;

  static Index heap_bytes(const Number& x) {
    return allocation == boost::multiprecision::allocate_stack
               ? 0
               : static_cast<Index>(limbs_of(x.backend().data()).size());
  }

  static std::string to_bytes(const Number& x) {
    const mpfr_srcptr number = x.backend().data();
    std::string bytes;
    detail::append_item(bytes, number->_mpfr_prec);
    detail::append_item(bytes, number->_mpfr_sign);
    detail::append_item(bytes, number->_mpfr_exp);
    // The exponent marks 0, infinity and NaN, whose limbs mean nothing.
    if (mpfr_regular_p(number)) detail::append_array(bytes, limbs_of(number));
    return bytes;
  }

  static Number from_bytes(std::string_view bytes) {
    Number x;
    const mpfr_ptr number = x.backend().data();
    const auto precision = detail::take_item<mpfr_prec_t>(bytes);
    if (precision != number->_mpfr_prec) mpfr_set_prec(number, precision);
    number->_mpfr_sign = detail::take_item<mpfr_sign_t>(bytes);
    number->_mpfr_exp = detail::take_item<mpfr_exp_t>(bytes);
    if (mpfr_regular_p(number)) detail::take_array(bytes, limbs_of(number));
    return x;
  }

 private:
  static std::span<std::byte> limbs_of(mpfr_srcptr number) {
    return {reinterpret_cast<std::byte*>(number->_mpfr_d), mpfr_custom_get_size(number->_mpfr_prec)};
  }
};
