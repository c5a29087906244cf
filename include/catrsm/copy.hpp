#pragma once

// These functions make a new matrix that has the size, the grid and the layout of a given one.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/matrix/agreed_zeros.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix.hpp>
#include <catrsm/matrix_view.hpp>

namespace catrsm {
namespace detail {

/// The Matrix type with the scalar and the grid of a matrix, view or triangle.
template <class X>
using MatrixFor = Matrix<EntryOf<X>, GridOf<WholeOf<X>>>;

/// Does the work of the public `zeros_like`. Error messages begin with `call`, the name of the routine.
template <class X>
MatrixFor<X> zeros_like(const char* call, const X& a) {
  const auto whole = whole_of(a);
  const Argument model("A", whole, structure_of(a));
  Agreement agreement(call);
  check_operand(agreement, model);
  return Access::make<MatrixFor<X>>(agreed_zeros<EntryOf<X>>(agreement, whole.grid(), whole.rows(),
                                                             whole.cols(), model.entries.local.order(),
                                                             [&] { return model.entries.distribution; }));
}

}  // namespace detail

/// Returns a Matrix of zeros with the size of a matrix, view or triangle, and with each entry on the same
/// rank.
///
/// All the ranks of the grid must make the call. Throws InvalidArgument on every rank if `a` is an invalid
/// view or a triangle that is not square, and OutOfMemory if some rank cannot allocate its piece.
template <detail::MatrixOrTriangle X>
detail::MatrixFor<X> zeros_like(const X& a) {
  return detail::zeros_like("zeros_like", a);
}

/// Returns a Matrix with the entries of a matrix, view or triangle, each on the same rank. A triangle is
/// written out in full: with zeros around it, and with ones on a unit diagonal.
///
/// All the ranks of the grid must make the call. Throws as `zeros_like` does.
template <detail::MatrixOrTriangle X>
detail::MatrixFor<X> copy(const X& a) {
  auto matrix = detail::zeros_like("copy", a);
  const auto from = detail::Access::entries(detail::whole_of(a)).with_structure(detail::structure_of(a));
  const auto to = detail::Access::entries(matrix.view());
  detail::copy_local_overlap(from, to);
  if (from.structure.unit)
    detail::for_each_on_diagonal(to,
                                 [&](Index, Index i, Index j) { to.local(i, j) = detail::EntryOf<X>(1); });
  return matrix;
}

}  // namespace catrsm
