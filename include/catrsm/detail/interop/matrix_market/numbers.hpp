#pragma once

#include <catrsm/detail/interop/matrix_market/lines.hpp>
#include <catrsm/detail/interop/matrix_market/words.hpp>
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

template <std::floating_point Real>
inline constexpr std::string_view type_name = std::same_as<Real, float>    ? "float"
                                              : std::same_as<Real, double> ? "double"
                                                                           : "long double";

/// `std::from_chars`, but it takes a leading + and must use up the word.
template <class Number>
std::errc parse(std::string_view word, Number& value) {
  if (word.starts_with('+') && !word.starts_with("+-")) word.remove_prefix(1);
  const char* const begin = word.data();
  const char* const end = begin + word.size();
  const auto [stop, error] = std::from_chars(begin, end, value);
  return stop == end ? error : std::errc::invalid_argument;
}

/// A size or an index, which messages call `what`.
inline Index parse_count(std::string_view word, std::string_view what, const Lines& lines) {
  Index count = 0;
  const std::errc error = parse(word, count);
  if (error == std::errc::invalid_argument) lines.fail(what, ' ', quote(word), " is not a whole number");
  if (count < 0) lines.fail(what, ' ', quote(word), " is negative");
  if (error != std::errc{}) lines.fail(what, ' ', quote(word), " is out of range");
  return count;
}

/// Rounds a numeral that `from_chars` calls out of range. It says the same of overflow, underflow and,
/// in GCC 12, subnormal long doubles. A stream tells them apart.
template <std::floating_point Real>
Real round_extreme(const std::string& numeral) {
  std::istringstream in(numeral);
  in.imbue(std::locale::classic());
  Real value = 0;
  in >> value;
  return value;
}

/// Fortran writes an exponent with a D, or drops the letter to make room for a third digit: 1.03-119. Only
/// that very form gets its letter back, since 1-2 or 1.5-3 is more likely a mistake.
inline std::string with_c_exponent(std::string_view word) {
  constexpr std::size_t exponent_size = 4;
  std::string numeral(word);
  if (const auto letter = word.find_first_of("dDeE"); letter != std::string_view::npos) {
    numeral[letter] = 'e';
  } else if (word.size() > exponent_size) {
    const std::size_t sign = word.size() - exponent_size;
    if ((word[sign] == '+' || word[sign] == '-') && word.find('.') < sign) numeral.insert(sign, 1, 'e');
  }
  return numeral;
}

/// The slow path of `parse_real`: Fortran's exponents, the ends of the range, and mistakes.
template <std::floating_point Real>
Real parse_unusual_real(std::string_view word, const Lines& lines) {
  const std::string numeral = with_c_exponent(word);
  Real value = 0;
  const std::errc error = parse(numeral, value);
  if (error == std::errc::invalid_argument) {
    const bool has_comma = word.find(',') != std::string_view::npos;
    lines.fail(quote(word), " is not a number", has_comma ? ": use a decimal point, and no commas" : "");
  }
  if (error == std::errc::result_out_of_range) {
    value = round_extreme<Real>(numeral);
    if (std::abs(value) > 1) lines.fail(quote(word), " is too large for ", type_name<Real>);
  }
  return value;
}

/// The nearest `Real`, rounded once. Underflow gives a zero of the same sign, and overflow an error.
template <std::floating_point Real>
Real parse_real(std::string_view word, const Lines& lines) {
  Real value = 0;
  return parse(word, value) == std::errc{} ? value : parse_unusual_real<Real>(word, lines);
}

}  // namespace catrsm::detail::mtx
