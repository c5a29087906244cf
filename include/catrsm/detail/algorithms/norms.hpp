#pragma once

// The norms of a distributed matrix and of its columns.
//
// The matrix stays where it is: rank (x, y) holds A[x, y]. Every norm comes down to the norms of some
// vectors whose entries are spread over a group of ranks. A column is such a vector, spread over a process
// column, and so is the list of all entries, spread over the grid. For each vector v:
//
//   ‖v‖₁   Each rank adds up its |vᵢ|, and the group sums the results.
//   ‖v‖∞   Each rank finds its greatest |vᵢ|, and the group takes the maximum.
//   ‖v‖₂   The group finds ‖v‖∞, and a power of two s near it. Then it sums (|vᵢ|/s)², and ‖v‖₂ = s·√sum.
//
// The scaling by s keeps the squares in range, so a norm overflows only if its true value does.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/pairwise_sum.hpp>
#include <catrsm/detail/core/powers_of_two.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/movement/vector_collectives.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/norm_kind.hpp>

#include <array>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Returns the scale s for a vector's 2-norm: a power of two within a factor of 2 of its largest magnitude.
/// Then no (|vᵢ|/s)² overflows, and those that underflow are too small to matter. Nothing here rounds, so
/// all ranks find the same s.
template <class Real>
Real scale_for_squares(const Real& largest) {
  if (may_be_zero(largest) || !is_finite_magnitude(largest)) return Real(1);
  return power_of_two_near(largest).value;
}

// The next three functions work on `count` vectors at once, and are collective over `group`. They learn
// this rank's entries from `my_entries(visit)`, which must call `visit(j, |vᵢ|)` for each entry vᵢ of each
// vector j.

/// Returns, for each vector j, the sum of `term(j, |vᵢ|)` over all its entries.
template <class Real, class Context, class Entries, class Term>
std::vector<Real> sum_over_entries(const Context& context, const Group& group, Index count,
                                   const Entries& my_entries, const Term& term) {
  std::vector<PairwiseSum<Real>> my_sums(count);
  my_entries([&](Index j, const Real& abs_entry) { my_sums[j].add(term(j, abs_entry)); });

  std::vector<Real> sums;
  sums.reserve(count);
  for (const PairwiseSum<Real>& sum : my_sums) sums.push_back(sum.total());
  sum_everywhere(context, group, std::span(sums));
  return sums;
}

/// Returns each vector's largest magnitude, or NaN for a vector that has one.
template <class Real, class Context, class Entries>
std::vector<Real> largest_of_entries(const Context& context, const Group& group, Index count,
                                     const Entries& my_entries) {
  std::vector<Real> largest(count, Real(0));
  my_entries([&](Index j, const Real& abs_entry) { largest[j] = max_or_nan(largest[j], abs_entry); });
  return maximum(context, group, std::move(largest), "a norm");
}

/// Returns each vector's norm, taking the vector as a matrix of one column.
template <class Real, class Context, class Entries>
std::vector<Real> vector_norms(const Context& context, const Group& group, Norm kind, Index count,
                               const Entries& my_entries) {
  const QuietArithmetic quiet;
  if (kind == Norm::one) {
    const auto unchanged = [](Index, const Real& abs_entry) { return abs_entry; };
    return sum_over_entries<Real>(context, group, count, my_entries, unchanged);
  }

  std::vector<Real> largest = largest_of_entries<Real>(context, group, count, my_entries);
  if (kind == Norm::largest || kind == Norm::infinity) return largest;

  std::vector<Real> scales = std::move(largest);
  for (Real& s : scales) s = scale_for_squares(s);
  const auto scaled_square = [&](Index j, const Real& abs_entry) {
    const Real scaled = abs_entry / scales[j];
    return Real(scaled * scaled);
  };
  std::vector<Real> norms = sum_over_entries<Real>(context, group, count, my_entries, scaled_square);
  for (Index j = 0; j < count; ++j) norms[j] = scales[j] * sqrt_of_magnitude(norms[j]);
  return norms;
}

/// Measures an entry as |entry / divisor|, or as |entry| if there is no divisor. With a divisor, a caller
/// can find ‖A‖ / divisor where ‖A‖ itself would overflow.
template <class T>
struct ScaledMagnitude {
  std::optional<T> divisor{};

  WideMagnitude<T> operator()(const T& entry) const {
    return divisor ? wide_magnitude(T(entry / *divisor)) : wide_magnitude(entry);
  }
};

/// Calls `visit(local_col, measure(entry))` for each of this rank's entries, including the 1s of a unit
/// diagonal.
template <class T, class Visit>
void for_each_magnitude([[maybe_unused]] const Distributed<T>& a,
                        [[maybe_unused]] const ScaledMagnitude<T>& measure,
                        [[maybe_unused]] const Visit& visit) {
  if constexpr (!is_dry<T>) {
    for_each_stored(a, [&](const T& entry, Index, Index col) { visit(col, measure(entry)); });
    if (a.structure.unit)
      for_each_on_diagonal(a, [&](Index, Index, Index col) { visit(col, measure(T(1))); });
  }
}

/// Returns the norms of the columns that this rank's process column holds, in their local order. It is
/// collective over that process column.
template <class T, class Context>
std::vector<WideMagnitude<T>> my_column_norms(const Context& context, const Distributed<T>& a, Norm kind,
                                              const ScaledMagnitude<T>& measure = {}) {
  CATRSM_EXPECTS(a.rank_map().has_me() && a.rank_map().layers() == 1);
  const auto my_entries = [&](const auto& visit) { for_each_magnitude(a, measure, visit); };
  return vector_norms<WideMagnitude<T>>(context, my_column_of(a.rank_map()), kind,
                                        a.distribution.local_cols(), my_entries);
}

/// Returns a norm of A. It is collective over A's grid. All ranks get the same bits, except that each takes
/// the square root of a Frobenius norm for itself.
template <class T, class Context>
WideMagnitude<T> matrix_norm(const Context& context, const Distributed<T>& a, Norm kind,
                             const ScaledMagnitude<T>& measure = {}) {
  CATRSM_EXPECTS(a.rank_map().has_me() && a.rank_map().layers() == 1);
  using Real = WideMagnitude<T>;

  // ‖A‖∞ = ‖Aᵀ‖₁.
  if (kind == Norm::infinity) return matrix_norm(context, a.transposed(), Norm::one, measure);

  // ‖A‖₁ is the greatest 1-norm of a column. The ranks of a process row know those of all columns between
  // them.
  if (kind == Norm::one) {
    const std::vector<Real> sums = my_column_norms(context, a, Norm::one, measure);
    Real greatest(0);
    for (const Real& sum : sums) greatest = max_or_nan(greatest, sum);
    return maximum(context, my_row_of(a.rank_map()), std::array{greatest}, "a norm").front();
  }

  // The other two norms are those of one vector that lists all the entries.
  const auto as_one_vector = [&](const auto& visit) {
    for_each_magnitude(a, measure, [&](Index, const Real& abs_entry) { visit(0, abs_entry); });
  };
  return vector_norms<Real>(context, whole_grid(a.rank_map()), kind, 1, as_one_vector).front();
}

/// Rounds results that every member of the group has computed to the precision that the user gets, and
/// returns the greatest that any member has. Users branch on a norm, so ranks that round differently must
/// still return the same bits.
template <class T, class Context>
std::vector<WideMagnitude<T>> rounded_alike(const Context& context, const Group& group,
                                            std::vector<WideMagnitude<T>> results) {
  for (WideMagnitude<T>& result : results)
    result = static_cast<WideMagnitude<T>>(static_cast<Magnitude<T>>(result));
  return maximum(context, group, std::move(results), "the rounding of a norm");
}

}  // namespace catrsm::detail
