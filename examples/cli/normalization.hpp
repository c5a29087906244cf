#pragma once

// Scales matrices by powers of two, so that their largest entries are near 1.
//
// That changes no residual ratio. But norms and products can then neither overflow, nor lose anything that
// matters to underflow. The templates are collective over the grid.

#include "../support/library.hpp"
#include "call.hpp"
#include "entry_loops.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

namespace catrsm::cli {

/// The e for which a magnitude is in [2^e, 2^(e + 1)). There is none for 0 or NaN.
using Exponent = std::optional<int>;

inline Exponent exponent_of(double magnitude) {
  if (magnitude == 0 || std::isnan(magnitude)) return std::nullopt;
  // The magnitude of a finite complex number may have overflowed.
  return std::ilogb(std::min(magnitude, std::numeric_limits<double>::max()));
}

/// Returns the exponent by which to divide B, if A and X in A·X = B are divided by these. If either has none,
/// then A·X is zero or NaN, and B is left alone.
inline int exponent_of_product(Exponent a, Exponent x) { return a && x ? *a + *x : 0; }

/// The bias of a double's exponent. 2^e is a normal number if |e| is less than this.
inline constexpr int exponent_bias = std::numeric_limits<double>::max_exponent - 1;

/// Returns 2^e, which must be a normal number, by setting its bits.
inline double power_of_two(int e) {
  constexpr unsigned fraction_bits = std::numeric_limits<double>::digits - 1;
  return std::bit_cast<double>(static_cast<std::uint64_t>(exponent_bias + e) << fraction_bits);
}

/// Returns value / 2^exponent. A product rounds as ldexp does, and is several times as fast.
inline double divided(double value, int exponent) {
  return std::abs(exponent) < exponent_bias ? value * power_of_two(-exponent) : std::ldexp(value, -exponent);
}

inline Complex divided(const Complex& value, int exponent) {
  return {divided(value.real(), exponent), divided(value.imag(), exponent)};
}

/// Divides each entry (i, j) of a matrix by 2^exponent_at(i, j).
template <class T, class G>
void divide_entries(Matrix<T, G>& a, const auto& exponent_at) {
  for_each_entry(a.view(),
                 [&](T& entry, const Position& at) { entry = divided(entry, exponent_at(at.row, at.col)); });
}

/// Divides a matrix by 2^exponent.
template <class T, class G>
void divide(Matrix<T, G>& a, int exponent) {
  divide_entries(a, [exponent](Index, Index) { return exponent; });
}

/// Brings the largest magnitude in a matrix into [1, 2), and returns the exponent that it had.
template <class T, class G>
Exponent normalize(Matrix<T, G>& a) {
  const Exponent exponent = exponent_of(norm(a, Norm::largest));
  divide(a, exponent.value_or(0));
  return exponent;
}

/// Does the same for each column.
template <class T, class G>
std::vector<Exponent> normalize_columns(Matrix<T, G>& a) {
  std::vector<Exponent> exponents;
  exponents.reserve(a.cols());
  for (const double largest : column_norms(a, Norm::largest)) exponents.push_back(exponent_of(largest));
  divide_entries(a, [&](Index, Index j) { return exponents[j].value_or(0); });
  return exponents;
}

}  // namespace catrsm::cli
