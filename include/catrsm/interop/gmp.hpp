#pragma once

// Makes GMP's mpf_class and mpq_class work under MPI and with the accuracy guard. Link with -lgmpxx -lgmp.
//
// Include it before any call with those types, in every source file that makes one.

#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/interop/gmp_numbers.hpp>
#include <catrsm/detail/interop/raw_bytes.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <gmp.h>
#include <gmpxx.h>

#include <string>
#include <string_view>

template <>
struct catrsm::ScalarTraits<mpf_class> {
  static constexpr bool plain_equality = true;
  static double to_double(const mpf_class& x) { return x.get_d(); }
  static Index heap_bytes(const mpf_class& x) { return detail::heap_bytes_of(x.get_mpf_t()); }

  static Index precision(const mpf_class& x) { return static_cast<Index>(x.get_prec()); }
  static Index default_precision() { return static_cast<Index>(mpf_get_default_prec()); }
  static void set_default_precision(Index bits) { mpf_set_default_prec(bits); }

  static std::string to_bytes(const mpf_class& x) {
    std::string bytes;
    detail::append_item(bytes, x.get_prec());
    detail::append_float(bytes, x.get_mpf_t());
    return bytes;
  }

  static mpf_class from_bytes(std::string_view bytes) {
    mpf_class x(0, detail::take_item<mp_bitcnt_t>(bytes));
    detail::take_float(bytes, x.get_mpf_t());
    return x;
  }
};

template <>
struct catrsm::ScalarTraits<mpq_class> {
  static constexpr bool plain_equality = true;
  static double to_double(const mpq_class& x) { return x.get_d(); }
  static Index heap_bytes(const mpq_class& x) { return detail::heap_bytes_of(x.get_mpq_t()); }
  static std::string to_bytes(const mpq_class& x) { return detail::bytes_of_rational(x.get_mpq_t()); }

  static mpq_class from_bytes(std::string_view bytes) {
    mpq_class x;
    detail::set_from_bytes(x.get_mpq_t(), bytes);
    return x;
  }
};

namespace catrsm::detail {

struct InMpfClass {
  static auto of(auto& x) { return x.get_mpf_t(); }
};

template <>
struct BinaryFormat<mpf_class> : GmpFloatFormat<mpf_class, InMpfClass> {};

}  // namespace catrsm::detail
