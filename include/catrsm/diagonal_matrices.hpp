#pragma once

// Sums and products with a diagonal matrix D, which is given by the Eigen vector of its diagonal.
//
// Every rank must have the whole vector, and all the ranks of the grid must make the call. It throws
// InvalidArgument on every rank if the vector has the wrong size on one of them, or if A is an invalid view,
// a triangle that is not square, or a unit triangle.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <concepts>
#include <vector>

namespace catrsm {

namespace detail {

/// An Eigen vector or expression whose entries convert to T, as real ones do to complex ones.
template <class Dense, class T>
concept VectorFor = std::constructible_from<T, const typename Dense::Scalar&>;

/// Returns the entries of `d` as scalars T. If it is not a vector of this size, it records that as a fault.
template <class T, class Dense>
std::vector<T> checked_diagonal(Agreement& agreement, const Eigen::DenseBase<Dense>& d, Index size) {
  const bool fits = d.size() == size && std::min(d.rows(), d.cols()) <= 1;
  agreement.require(fits, "d is ", d.rows(), " x ", d.cols(), ", but must be a vector of ", size, " entries");
  const auto& evaluated = d.derived().eval();
  std::vector<T> entries;
  for (Index i = 0; i < size && fits; ++i)
    entries.push_back(d.cols() == 1 ? T(evaluated(i, 0)) : T(evaluated(0, i)));
  return entries;
}

/// Returns this rank's entries of A, whose diagonal is about to change.
template <class A>
auto agree_on_stored_diagonal(Agreement& agreement, const A& a) {
  agreement.require(!structure_of(a).unit, "the diagonal of A is overwritten, so it cannot be unit");
  return agree_on(agreement, a, OperandRole::output);
}

/// Adds `term(i)` to each entry (i, i).
template <class A, class Term>
void add_to_diagonal(Agreement& agreement, const A& a, const Term& term) {
  const auto entries = agree_on_stored_diagonal(agreement, a);
  if (!entries) return;
  for_each_on_diagonal(*entries, [&](Index i, Index row, Index col) {
    entries->local(row, col) = entries->local(row, col) + term(i);
  });
}

}  // namespace detail

/// Computes A := A + α·I, for a matrix or a triangle. The matrix need not be square.
template <detail::WritableMatrixOrTriangle A>
void add_to_diagonal(const detail::EntryOf<A>& alpha, A&& a) {
  detail::Agreement agreement("add_to_diagonal");
  detail::add_to_diagonal(agreement, a, [&](Index) { return alpha; });
}

/// Computes A := A + D. If A is m × n, then `d` has min(m, n) entries.
template <class Dense, detail::WritableMatrixOrTriangle A>
  requires detail::VectorFor<Dense, detail::EntryOf<A>>
void add_to_diagonal(const Eigen::DenseBase<Dense>& d, A&& a) {
  detail::Agreement agreement("add_to_diagonal");
  const auto whole = detail::whole_of(a);
  const auto terms =
      detail::checked_diagonal<detail::EntryOf<A>>(agreement, d, std::min(whole.rows(), whole.cols()));
  detail::add_to_diagonal(agreement, a, [&](Index i) { return terms[i]; });
}

/// Computes A := D·A, which multiplies row i by d(i). Of a triangle, it scales only the stored entries.
template <class Dense, detail::WritableMatrixOrTriangle A>
  requires detail::VectorFor<Dense, detail::EntryOf<A>>
void scale_rows(const Eigen::DenseBase<Dense>& d, A&& a) {
  using T = detail::EntryOf<A>;
  detail::Agreement agreement("scale_rows");
  const std::vector<T> factors = detail::checked_diagonal<T>(agreement, d, detail::whole_of(a).rows());
  if (const auto entries = detail::agree_on_stored_diagonal(agreement, a))
    detail::transform_stored(*entries, [&](const T& entry, Index i, Index) { return T(factors[i] * entry); });
}

/// Computes A := A·D, which multiplies column j by d(j). Of a triangle, it scales only the stored entries.
template <class Dense, detail::WritableMatrixOrTriangle A>
  requires detail::VectorFor<Dense, detail::EntryOf<A>>
void scale_columns(const Eigen::DenseBase<Dense>& d, A&& a) {
  using T = detail::EntryOf<A>;
  detail::Agreement agreement("scale_columns");
  const std::vector<T> factors = detail::checked_diagonal<T>(agreement, d, detail::whole_of(a).cols());
  if (const auto entries = detail::agree_on_stored_diagonal(agreement, a))
    detail::transform_stored(*entries, [&](const T& entry, Index, Index j) { return T(entry * factors[j]); });
}

}  // namespace catrsm
