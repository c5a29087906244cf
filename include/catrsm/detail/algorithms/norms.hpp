// Norms of vectors that ranks share: a matrix's columns, or all its entries.
#pragma once

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/pairwise_sum.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/movement/vector_collectives.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/norm_kind.hpp>

#include <array>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The power of `base` that comes nearest to x from the side of 1. The base is 2, 4, 16, 256 and so on if x ≥
/// 1, and the reciprocal of one of those if x < 1. Squaring the base finds the exponent a bit at a time.
template <class Real>
Real power_short_of(const Real& x, const Real& base) {
  const bool upwards = certainly_less(Real(1), base);
  const auto reaches_base = [&](const Real& y) {
    return upwards ? certainly_less(base, y) : certainly_less(y, base);
  };
  if (!reaches_base(x)) return Real(1);
  const Real coarse = reaches_base(Real(x / base)) ? power_short_of(x, Real(base * base)) : Real(1);
  return reaches_base(Real(x / coarse)) ? Real(coarse * base) : coarse;
}

/// A unit in which no square overflows, and none that underflows matters: a power of two within a factor of 2
/// of the largest magnitude. Nothing here rounds, so all ranks find the same unit, however they round.
template <class Real>
Real unit_for_squares(const Real& largest) {
  if (may_be_zero(largest) || !is_finite_size(largest)) return Real(1);
  const Real two = Real(1) + Real(1);
  return power_short_of(largest, certainly_less(largest, Real(1)) ? Real(Real(1) / two) : two);
}

/// For each of `count` vectors, the sum of `term(vector, size)` over all its entries on all the members.
template <class Real, class Context, class EachSize, class Term>
std::vector<Real> sum_over_entries(const Context& context, const Group& group, Index count,
                                   const EachSize& each_size, const Term& term) {
  std::vector<PairwiseSum<Real>> mine(count);
  each_size([&](Index j, const Real& size) { mine[j].add(term(j, size)); });
  std::vector<Real> sums;
  sums.reserve(count);
  for (const PairwiseSum<Real>& sum : mine) sums.push_back(sum.total());
  sum_everywhere(context, group, std::span(sums));
  return sums;
}

/// The norms of `count` vectors that the group shares. `each_size(visit)` calls `visit(vector, size)` for
/// this member's entries.
template <class Real, class Context, class EachSize>
std::vector<Real> vector_norms(const Context& context, const Group& group, Norm kind, Index count,
                               const EachSize& each_size) {
  const QuietArithmetic quiet;
  if (kind == Norm::one)
    return sum_over_entries<Real>(context, group, count, each_size,
                                  [](Index, const Real& size) { return size; });
  std::vector<Real> largest(count, Real(0));
  each_size([&](Index j, const Real& size) { largest[j] = max_or_nan(largest[j], size); });
  largest = maximum(context, group, std::move(largest), "a norm");
  if (kind != Norm::frobenius) return largest;

  std::vector<Real> units = std::move(largest);
  for (Real& unit : units) unit = unit_for_squares(unit);
  std::vector<Real> sums =
      sum_over_entries<Real>(context, group, count, each_size, [&](Index j, const Real& size) {
        const Real share = size / units[j];
        return Real(share * share);
      });
  for (Index j = 0; j < count; ++j) sums[j] = units[j] * root_of_size(sums[j]);
  return sums;
}

/// The magnitude of an entry, divided by a power of two that keeps a sum of such in range.
template <class T>
struct ScaledSize {
  std::optional<T> divisor{};

  Size<T> operator()(const T& entry) const { return divisor ? size_of(T(entry / *divisor)) : size_of(entry); }
};

/// Calls `visit(local_col, size)` for this rank's entries, with those of a unit diagonal.
template <class T, class Visit>
void for_each_size([[maybe_unused]] const Distributed<T>& a, [[maybe_unused]] const ScaledSize<T>& measure,
                   [[maybe_unused]] const Visit& visit) {
  if constexpr (!is_dry<T>) {
    for_each_stored(a, [&](const T& entry, Index, Index j) { visit(j, measure(entry)); });
    if (a.structure.unit) for_each_on_diagonal(a, [&](Index, Index, Index j) { visit(j, measure(T(1))); });
  }
}

/// The norms of the columns of which this rank holds a part.
template <class T, class Context>
std::vector<Size<T>> my_column_norms(const Context& context, const Distributed<T>& a, Norm kind,
                                     const ScaledSize<T>& measure = {}) {
  return vector_norms<Size<T>>(context, my_column_of(a.rank_map()), kind, a.distribution.local_cols(),
                               [&](const auto& visit) { for_each_size(a, measure, visit); });
}

/// All ranks get the same bits, except that each takes the square root of a Frobenius norm for itself.
template <class T, class Context>
Size<T> matrix_norm(const Context& context, const Distributed<T>& a, Norm kind,
                    const ScaledSize<T>& measure = {}) {
  using Real = Size<T>;
  if (kind == Norm::infinity) return matrix_norm(context, a.transposed(), Norm::one, measure);
  if (kind == Norm::one) {
    Real largest(0);
    for (const Real& sum : my_column_norms(context, a, kind, measure)) largest = max_or_nan(largest, sum);
    return maximum(context, my_row_of(a.rank_map()), std::array{largest}, "a norm").front();
  }
  const auto as_one_vector = [&](const auto& visit) {
    for_each_size(a, measure, [&](Index, const Real& size) { visit(0, size); });
  };
  return vector_norms<Real>(context, whole_grid(a.rank_map()), kind, 1, as_one_vector).front();
}

/// Rounds results that every member has worked out to the type that the user gets. Users branch on a norm, so
/// members that have rounded differently must still return the same bits: all take the greatest.
template <class T, class Context>
std::vector<Size<T>> rounded_alike(const Context& context, const Group& group, std::vector<Size<T>> results) {
  for (Size<T>& result : results) result = static_cast<Size<T>>(static_cast<Magnitude<T>>(result));
  return maximum(context, group, std::move(results), "the rounding of a norm");
}

}  // namespace catrsm::detail
