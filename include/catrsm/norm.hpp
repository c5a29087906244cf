#pragma once

// Norms of a distributed matrix, and of its columns.

#include <catrsm/detail/algorithms/norms.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/detail/movement/vector_collectives.hpp>
#include <catrsm/index.hpp>
#include <catrsm/norm_kind.hpp>

#include <Eigen/Core>

#include <span>
#include <vector>

namespace catrsm {
namespace detail {

template <class X>
concept HasNorm = MatrixOrTriangle<X> && HasMagnitude<Actual<EntryOf<X>>>;

/// Checks the arguments of a norm. Returns the entries of `a`, or nothing if this rank is outside its grid.
template <class X>
auto agree_on_norm(const char* call, const X& a, Norm kind) {
  Agreement agreement(call);
  agreement.require(kind >= Norm::one && kind <= Norm::largest, "there is no such norm");
  agreement.require_same_on_all_ranks(kind);
  return agree_on(agreement, a, OperandRole::input);
}

}  // namespace detail

/// Returns the norm `kind` of a matrix, or of a triangle with zeros around it. It overflows only if the true
/// norm does, and is NaN if an entry is. Its type is the scalar's real type if there is one, or else double.
///
/// All the ranks of the grid must make the call, and all get the same bits. A rank outside the grid gets 0.
/// Throws InvalidArgument on every rank if `a` is an invalid view or a triangle that is not square, or if
/// the ranks ask for different norms.
template <detail::HasNorm X>
detail::Magnitude<detail::EntryOf<X>> norm(const X& a, Norm kind = Norm::frobenius) {
  using T = detail::EntryOf<X>;
  using Real = detail::Magnitude<T>;
  const auto entries = detail::agree_on_norm("norm", a, kind);
  if (!entries) return Real(0);
  const auto context = detail::context_for(a);
  const auto mine = detail::matrix_norm(context, *entries, kind);
  return static_cast<Real>(
      detail::rounded_alike<T>(context, detail::whole_grid(entries->rank_map()), {mine}).front());
}

/// Returns the norm `kind` of each column of a matrix or a triangle. By default that is its Euclidean length.
///
/// All the ranks of the grid must make the call, and all get the same vector. A rank outside the grid gets
/// an empty one. Throws InvalidArgument as `norm` does.
template <detail::HasNorm X>
Eigen::VectorX<detail::Magnitude<detail::EntryOf<X>>> column_norms(const X& a, Norm kind = Norm::frobenius) {
  using Real = detail::Magnitude<detail::EntryOf<X>>;
  using Wide = detail::WideMagnitude<detail::EntryOf<X>>;
  Eigen::VectorX<Real> norms;
  const auto entries = detail::agree_on_norm("column_norms", a, kind);
  if (!entries) return norms;
  const auto context = detail::context_for(a);
  // Each column of the grid finds the norms of its own columns. Then each row of the grid collects them all.
  std::vector<Wide> all(entries->cols(), Wide(0));
  const std::vector<Wide> mine = detail::rounded_alike<detail::EntryOf<X>>(
      context, detail::my_column_of(entries->rank_map()), detail::my_column_norms(context, *entries, kind));
  detail::allgather_vector(
      context, detail::my_row_of(entries->rank_map()), mine,
      [&](Index j) { return entries->distribution.cols.owner(j); }, std::span(all));
  norms.resize(entries->cols());
  for (Index j = 0; j < norms.size(); ++j) norms.data()[j] = static_cast<Real>(all[j]);
  return norms;
}

}  // namespace catrsm
