#pragma once

// Converts the words of a Matrix Market file to numbers, whatever the locale.
//
// Nearly every number is converted by one call of std::from_chars. Only those that it refuses take a slower
// path, which reads Fortran's exponents, rounds what underflows, and explains what is wrong with the rest.

#include <catrsm/detail/interop/matrix_market/line_reader.hpp>
#include <catrsm/detail/interop/quote.hpp>
#include <catrsm/index.hpp>

#include <charconv>
#include <cmath>
#include <concepts>
#include <cstddef>
#include <locale>
#include <sstream>
#include <string>
#include <string_view>
#include <system_error>

namespace catrsm::detail::mtx {

/// Returns the name of `Real`, for error messages.
template <std::floating_point Real>
constexpr std::string_view real_type_name() {
  if (std::same_as<Real, float>) return "float";
  if (std::same_as<Real, double>) return "double";
  return "long double";
}

/// The result of converting a word. The value means something only if there is no error.
template <class Number>
struct Conversion {
  Number value;
  std::errc error;
};

/// Converts a word as `std::from_chars` does, except that it allows a leading + and must use the whole word.
template <class Number>
Conversion<Number> convert_word(std::string_view word) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  const char* const begin = word.data();
  const char* const end = begin + word.size();
  Number value = 0;
  const auto [stop, error] = std::from_chars(begin, end, value);
  return {value, stop == end ? error : std::errc::invalid_argument};
}

/// Returns the size or the index in `word`, which must be a whole number ≥ 0. Error messages call it `what`.
inline Index parse_count(std::string_view word, std::string_view what, const LineReader& lines) {
  const auto [count, error] = convert_word<Index>(word);
  if (error == std::errc::invalid_argument) lines.fail(what, ' ', quote(word), " is not a whole number");
  if (count < 0) lines.fail(what, ' ', quote(word), " is negative");
  if (error != std::errc{}) lines.fail(what, ' ', quote(word), " is out of range");
  return count;
}

/// Returns the value of a numeral that `std::from_chars` calls out of range. That function reports overflow,
/// underflow and, in GCC 12, subnormal long doubles alike. A stream tells them apart: it gives a huge value
/// for the first, and rounds the others.
template <std::floating_point Real>
Real round_out_of_range(const std::string& numeral) {
  std::istringstream in(numeral);
  in.imbue(std::locale::classic());
  Real value = 0;
  in >> value;
  return value;
}

/// Returns `word`, with any Fortran exponent respelled as in C.
///
/// Fortran writes 1.5D+03 for 1.5e+03. It also drops the letter to make room for a third digit, and writes
/// 1.03-119 for 1.03e-119. The letter is put back only in exactly that form, with a decimal point and three
/// digits, since 1-2 or 1.5-3 is more likely a mistake.
inline std::string with_c_exponent(std::string_view word) {
  std::string numeral(word);
  const std::size_t letter = word.find_first_of("dDeE");
  if (letter != std::string_view::npos) {
    numeral[letter] = 'e';
    return numeral;
  }

  constexpr std::size_t sign_and_three_digits = 4;
  if (word.size() <= sign_and_three_digits) return numeral;
  const std::size_t sign = word.size() - sign_and_three_digits;
  const bool has_sign = word[sign] == '+' || word[sign] == '-';
  const bool has_point_before_sign = word.find('.') < sign;
  if (has_sign && has_point_before_sign) numeral.insert(sign, 1, 'e');
  return numeral;
}

/// Does the work of `parse_real` for a word that `std::from_chars` has refused.
template <std::floating_point Real>
Real parse_unusual_real(std::string_view word, const LineReader& lines) {
  const std::string numeral = with_c_exponent(word);
  const auto [value, error] = convert_word<Real>(numeral);
  if (error == std::errc::invalid_argument) {
    const bool has_comma = word.find(',') != std::string_view::npos;
    lines.fail(quote(word), " is not a number", has_comma ? ": use a decimal point, and no commas" : "");
  }
  if (error != std::errc::result_out_of_range) return value;

  // A number that is out of range is either huge or tiny, and a comparison with 1 tells which.
  const Real rounded = round_out_of_range<Real>(numeral);
  if (std::abs(rounded) > 1) lines.fail(quote(word), " is too large for ", real_type_name<Real>());
  return rounded;
}

/// Returns the `Real` that is nearest to the number in `word`, with a single rounding. A number that is too
/// small even for a subnormal gives a zero of the same sign, and one that overflows is an error.
template <std::floating_point Real>
Real parse_real(std::string_view word, const LineReader& lines) {
  const auto [value, error] = convert_word<Real>(word);
  return error == std::errc{} ? value : parse_unusual_real<Real>(word, lines);
}

}  // namespace catrsm::detail::mtx
