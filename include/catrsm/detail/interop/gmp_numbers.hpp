#pragma once

// GMP's floats and rationals, in terms of its C structs. Both gmpxx.h and Boost.Multiprecision wrap those.
//
// GMP's manual describes the struct of a float under "Float Internals". It holds an integer of |_mp_size|
// limbs. With limbs of 64 bits, its value is ±integer·2^(64·(_mp_exp − |_mp_size|)). It has room for
// `_mp_prec` + 1 limbs.

#include <catrsm/detail/core/binary_number.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/interop/raw_bytes.hpp>
#include <catrsm/index.hpp>

#include <gmp.h>

#include <cstdlib>
#include <span>
#include <string>
#include <string_view>

namespace catrsm::detail {

inline Index heap_bytes_of(mpf_srcptr x) { return (x->_mp_prec + 1) * Index{sizeof(mp_limb_t)}; }

inline Index heap_bytes_of(mpq_srcptr x) {
  return static_cast<Index>((mpz_size(mpq_numref(x)) + mpz_size(mpq_denref(x))) * sizeof(mp_limb_t));
}

inline void append_float(std::string& bytes, mpf_srcptr x) {
  append_item(bytes, x->_mp_size);
  append_item(bytes, x->_mp_exp);
  append_array(bytes, std::span(x->_mp_d, mpf_size(x)));
}

/// x must have the precision of the number that was appended.
inline void take_float(std::string_view& bytes, mpf_ptr x) {
  x->_mp_size = take_item<decltype(x->_mp_size)>(bytes);
  x->_mp_exp = take_item<mp_exp_t>(bytes);
  CATRSM_EXPECTS(std::abs(x->_mp_size) <= x->_mp_prec + 1);
  take_array(bytes, std::span(x->_mp_d, mpf_size(x)));
}

inline std::string bytes_of_rational(mpq_srcptr x) {
  std::string bytes;
  for (const mpz_srcptr integer : {mpq_numref(x), mpq_denref(x)}) {
    append_item(bytes, mpz_sgn(integer) * static_cast<mp_size_t>(mpz_size(integer)));
    append_array(bytes, std::span(mpz_limbs_read(integer), mpz_size(integer)));
  }
  return bytes;
}

inline void set_from_bytes(mpq_ptr x, std::string_view bytes) {
  for (const mpz_ptr integer : {mpq_numref(x), mpq_denref(x)}) {
    const auto signed_size = take_item<mp_size_t>(bytes);
    // GMP must be asked for at least one limb.
    take_array(bytes, std::span(mpz_limbs_write(integer, std::abs(signed_size) + 1), std::abs(signed_size)));
    mpz_limbs_finish(integer, signed_size);
  }
}

/// The BinaryFormat of a type that wraps a float. `Wrapper::of(x)` must return a pointer to its struct.
template <class Real, class Wrapper>
struct GmpFloatFormat {
  static Index digits(const Real& x) { return static_cast<Index>(mpf_get_prec(Wrapper::of(x))); }

  static bool read(const Real& x, BinaryNumber& to) {
    const mpf_srcptr number = Wrapper::of(x);
    // An exponent that is counted in limbs could overflow when it is counted in bits.
    constexpr Index most_limbs = Index{1} << 50U;
    if (number->_mp_exp < -most_limbs || number->_mp_exp > most_limbs) return false;
    to.assign(number->_mp_size < 0, std::span(number->_mp_d, mpf_size(number)),
              (number->_mp_exp - std::abs(number->_mp_size)) * GMP_NUMB_BITS);
    return true;
  }

  static bool write(const BinaryNumber& from, Real& x) {
    const mpf_ptr number = Wrapper::of(x);
    // The point must lie between two limbs, so the top limb may start with some zeros.
    number->_mp_exp = ceil_div(from.exponent, GMP_NUMB_BITS);
    const Index leading_zeros = number->_mp_exp * GMP_NUMB_BITS - from.exponent;
    from.copy_leading_bits(Index{number->_mp_prec} * GMP_NUMB_BITS - leading_zeros,
                           std::span(number->_mp_d, number->_mp_prec));
    number->_mp_size = from.sign * number->_mp_prec;
    return true;
  }
};

}  // namespace catrsm::detail
