#pragma once

// The powers of two by which the columns of a matrix are divided, so that the products of their entries
// neither overflow nor underflow. The ranks exchange only the exponents, so all of them scale alike.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/built_in_real.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/powers_of_two.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/local/largest_magnitude.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <cstdlib>
#include <limits>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Returns |x| to within a factor of √2. The result is finite if and only if x is. If the scalar has no
/// magnitude or is exact, it returns 1 for every finite x.
template <class T>
auto rough_magnitude(const T& x) {
  if constexpr (is_built_in_complex<T>) {
    // Unlike |x|, this cannot overflow.
    return max_or_nan(wide_magnitude(x.real()), wide_magnitude(x.imag()));
  } else if constexpr (HasMagnitude<T> && !is_exact<T>) {
    return wide_magnitude(x);
  } else {
    return is_finite_magnitude(x) ? 1.0 : std::numeric_limits<double>::quiet_NaN();
  }
}

/// Returns the largest rough magnitude in each column of a local matrix.
template <class T>
auto largest_in_columns(const LocalMatrix<T>& a) {
  using Real = decltype(rough_magnitude(std::declval<T>()));
  std::vector<Real> largest(a.cols(), Real(0));
  const auto include = [&](Index i, Index j) {
    largest[j] = max_or_nan(largest[j], rough_magnitude(a(i, j)));
  };
  if (a.row_major) {
    for (Index i = 0; i < a.rows(); ++i) {
      for (Index j = 0; j < a.cols(); ++j) include(i, j);
    }
    return largest;
  }
  for (Index j = 0; j < a.cols() && a.rows() > 0; ++j) {
    if constexpr (BlasScalar<T>) {
      // A column is an array of reals, two for each entry if T is complex. This function searches it in
      // vectors.
      using Part = typename RealOf<T>::type;
      const std::size_t parts = a.rows() * (is_built_in_complex<T> ? 2 : 1);
      largest[j] = largest_magnitude(std::span(reinterpret_cast<const Part*>(&a(0, j)), parts));
    } else {
      for (Index i = 0; i < a.rows(); ++i) include(i, j);
    }
  }
  return largest;
}

/// The scale of each column of a matrix.
struct ColumnScales {
  /// Column j is to be divided by 2 to the power `exponents[j]`. That is 0 if the column needs no scaling, is
  /// zero or is not finite.
  std::vector<Index> exponents;
  std::optional<Index> first_not_finite{};  ///< The first column that has an infinity or a NaN.

  bool are_all_one() const {
    return std::ranges::all_of(exponents, [](Index exponent) { return exponent == 0; });
  }
};

/// Returns the scales that bring the largest entry of each column near 1. All the ranks of the call take
/// part.
template <class T, class Context>
ColumnScales column_scales(const Context& context, const Distributed<T>& a) {
  // These two stand for exponents in a maximum over the ranks.
  constexpr Index all_zero = std::numeric_limits<Index>::min();
  constexpr Index not_finite = std::numeric_limits<Index>::max();
  std::vector<Index> mine(a.cols(), all_zero);
  if constexpr (!is_dry<T>) {
    const QuietArithmetic quiet;
    const auto largest = largest_in_columns(a.local);
    for (Index col = 0; col < a.local.cols(); ++col) {
      Index& exponent = mine[a.distribution.cols.global(a.rank_map().my_col(), col)];
      if (!is_finite_magnitude(largest[col])) {
        exponent = not_finite;
      } else if (!may_be_zero(largest[col])) {
        exponent = power_of_two_near(largest[col]).exponent;
      }
    }
  }
  ColumnScales scales{maximum(context, context.everyone(), std::move(mine), "the scales of columns")};

  // A column is left alone if its exponent is within an eighth of the largest possible. Its sums of squares
  // are then far from the limits, and most matrices are saved a sweep. The largest exponent is known only for
  // the built-in types.
  constexpr Index harmless = format_of<typename RealOf<Actual<T>>::type>.max_exponent / 8;
  for (Index j = 0; j < a.cols(); ++j) {
    Index& exponent = scales.exponents[j];
    if (exponent == not_finite && !scales.first_not_finite) scales.first_not_finite = j;
    if (exponent == not_finite || exponent == all_zero || std::abs(exponent) <= harmless) exponent = 0;
  }
  return scales;
}

/// Computes A := A·D⁻¹, where D is the diagonal matrix of the scales.
template <class T>
void divide_columns(const Distributed<T>& a, const ColumnScales& d) {
  if (d.are_all_one()) return;
  transform_stored(
      a, [&](const auto& entry, Index, Index j) { return times_power_of_two(entry, -d.exponents[j]); });
}

}  // namespace catrsm::detail
