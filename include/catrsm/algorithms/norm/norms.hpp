// Norms of vectors that ranks share: a matrix's columns, or all its entries.
#pragma once

#include <catrsm/comm/consensus.hpp>
#include <catrsm/core/quiet.hpp>
#include <catrsm/movement/collect.hpp>
#include <catrsm/movement/distributed.hpp>

namespace catrsm {

/// A norm of a matrix. For one column, they are its 1-norm, largest entry, 2-norm, and largest entry again.
enum class Norm {
  one,        ///< the greatest sum of magnitudes in a column
  infinity,   ///< the greatest in a row
  frobenius,  ///< the root of the sum of their squares
  largest     ///< the greatest magnitude
};

namespace detail {

/// A unit in which no square overflows, and none that underflows matters. Where 1 serves, it rounds least.
template <class Real>
Real unit_for_squares(const Real& largest) {
  const Real square = largest * largest;
  const Real fourth_power = square * square;
  const bool is_moderate = is_finite_size(fourth_power) && !(fourth_power == Real(0));
  return is_moderate || largest == Real(0) || !is_finite_size(largest) ? Real(1) : largest;
}

/// The norms of `count` vectors that the group shares. `each_size(visit)` calls `visit(vector, size)` for
/// this member's entries.
template <class Real, class Net, class EachSize>
std::vector<Real> vector_norms(const Net& net, const Group& group, Norm kind, Index count,
                               const EachSize& each_size) {
  const QuietArithmetic quiet;
  std::vector<Real> sums(count, Real(0));
  if (kind == Norm::one) {
    each_size([&](Index j, const Real& size) { sums[j] = sums[j] + size; });
    sum_everywhere(net, group, std::span(sums));
    return sums;
  }
  std::vector<Real> largest = sums;
  each_size([&](Index j, const Real& size) { largest[j] = worse(largest[j], size); });
  largest = maximum(net.comm, group, std::move(largest), "a norm");
  if (kind != Norm::frobenius) return largest;

  std::vector<Real> units = std::move(largest);
  for (Real& unit : units) unit = unit_for_squares(unit);
  each_size([&](Index j, const Real& size) {
    const Real share = size / units[j];
    sums[j] = sums[j] + share * share;
  });
  sum_everywhere(net, group, std::span(sums));
  for (Index j = 0; j < count; ++j) sums[j] = units[j] * root_of_size(sums[j]);
  return sums;
}

/// Calls `visit(local_col, size)` for this rank's entries, with those of a unit diagonal.
template <class T, class Visit>
void for_each_size([[maybe_unused]] const Distributed<T>& a, [[maybe_unused]] const Visit& visit) {
  if constexpr (!is_dry<T>) {
    for_each_stored(a, [&](const T& entry, Index, Index j) { visit(j, size_of(entry)); });
    if (a.shape.unit) for_each_on_diagonal(a, [&](Index, Index, Index j) { visit(j, Size<T>(1)); });
  }
}

/// Of the columns of which this rank holds a part.
template <class T, class Net>
std::vector<Size<T>> my_column_norms(const Net& net, const Distributed<T>& a, Norm kind) {
  return vector_norms<Size<T>>(net, my_column_of(a.placement()), kind, a.distribution.local_cols(),
                               [&](const auto& visit) { for_each_size(a, visit); });
}

template <class T, class Net>
Size<T> matrix_norm(const Net& net, const Distributed<T>& a, Norm kind) {
  using Real = Size<T>;
  if (kind == Norm::infinity) return matrix_norm(net, a.transposed(), Norm::one);
  if (kind == Norm::one) {
    Real largest(0);
    for (const Real& sum : my_column_norms(net, a, kind)) largest = worse(largest, sum);
    return maximum(net.comm, my_row_of(a.placement()), std::array{largest}, "a norm").front();
  }
  const auto as_one_vector = [&](const auto& visit) {
    for_each_size(a, [&](Index, const Real& size) { visit(0, size); });
  };
  return vector_norms<Real>(net, whole_grid(a.placement()), kind, 1, as_one_vector).front();
}

}  // namespace detail
}  // namespace catrsm
