#pragma once

#include <catrsm/algorithms/norm/norms.hpp>
#include <catrsm/driver/unplanned.hpp>

#include <Eigen/Core>

namespace catrsm {
namespace detail {

template <class X>
concept HasNorm = MatrixOrTriangle<X> && HasMagnitude<Actual<EntryOf<X>>>;

template <class X>
auto agree_on_norm(const char* call, const X& a, Norm kind) {
  Agreement agreement(call);
  agreement.require(kind >= Norm::one && kind <= Norm::largest, "there is no such norm");
  agreement.expect_alike(kind);
  return agree_on(agreement, a);
}

}  // namespace detail

/// A norm of a matrix, or of a triangle with zeros around it. It overflows only if the answer does, and is
/// NaN if an entry is. Its type is the scalar's real one, or else double.
///
/// Collective over the grid, on all of which it is the same; elsewhere it is 0. Throws InvalidArgument on
/// every rank.
template <detail::HasNorm X>
detail::Magnitude<detail::EntryOf<X>> norm(const X& a, Norm kind = Norm::frobenius) {
  using T = detail::EntryOf<X>;
  using Real = detail::Magnitude<T>;
  const auto entries = detail::agree_on_norm("norm", a, kind);
  if (!entries) return Real(0);
  const auto net = detail::network_for(a);
  const auto mine = detail::matrix_norm(net, *entries, kind);
  return static_cast<Real>(
      detail::rounded_alike<T>(net, detail::whole_grid(entries->placement()), {mine}).front());
}

/// That norm of each column, which by default is its length. Outside the grid there are none.
template <detail::HasNorm X>
Eigen::VectorX<detail::Magnitude<detail::EntryOf<X>>> column_norms(const X& a, Norm kind = Norm::frobenius) {
  using Real = detail::Magnitude<detail::EntryOf<X>>;
  using Size = detail::Size<detail::EntryOf<X>>;
  Eigen::VectorX<Real> norms;
  const auto entries = detail::agree_on_norm("column_norms", a, kind);
  if (!entries) return norms;
  const auto net = detail::network_for(a);
  std::vector<Size> sizes(entries->cols(), Size(0));
  const std::vector<Size> mine = detail::rounded_alike<detail::EntryOf<X>>(
      net, detail::my_column_of(entries->placement()), detail::my_column_norms(net, *entries, kind));
  detail::collect(
      net, detail::my_row_of(entries->placement()), mine,
      [&](Index j) { return entries->distribution.cols.owner(j); }, std::span(sizes));
  norms.resize(entries->cols());
  for (Index j = 0; j < norms.size(); ++j) norms.data()[j] = static_cast<Real>(sizes[j]);
  return norms;
}

}  // namespace catrsm
