#pragma once

// These functions make a new matrix that has the size, the grid and the layout of a given one.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/matrix/agreed_zeros.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>

namespace catrsm {
namespace detail {

/// The Matrix type with the grid of a matrix, view or triangle, and by default with its scalar.
template <class X, class T = EntryOf<X>>
using MatrixFor = Matrix<T, GridOf<WholeOf<X>>>;

/// A scalar that converts to T. Dry scalars have no entries to convert.
template <class From, class T>
concept CastsTo = requires(const From& entry) { static_cast<T>(entry); } || (is_dry<From> && is_dry<T>);

/// Does the work of the public `zeros_like`, in the scalar T. Error messages begin with `call`, the name of
/// the routine.
template <class T, class X>
MatrixFor<X, T> zeros_like(const char* call, const X& a) {
  const auto whole = whole_of(a);
  const Argument model("A", whole, structure_of(a));
  Agreement agreement(call);
  check_operand(agreement, model);
  return Access::make<MatrixFor<X, T>>(agreed_zeros<T>(agreement, whole.grid(), whole.rows(), whole.cols(),
                                                       model.entries.local.order(),
                                                       [&] { return model.entries.distribution; }));
}

/// Writes out the diagonal of a copy, if the original has a unit diagonal.
template <class T>
void write_any_unit_diagonal(Structure original, const Distributed<T>& copy) {
  if (original.unit)
    for_each_on_diagonal(copy, [&](Index, Index row, Index col) { copy.local(row, col) = T(1); });
}

}  // namespace detail

/// Returns a Matrix of zeros with the size of a matrix, view or triangle, and with each entry on the same
/// rank.
///
/// All the ranks of the grid must make the call. Throws InvalidArgument on every rank if `a` is an invalid
/// view or a triangle that is not square, and OutOfMemory if some rank cannot allocate its piece.
template <detail::MatrixOrTriangle X>
detail::MatrixFor<X> zeros_like(const X& a) {
  return detail::zeros_like<detail::EntryOf<X>>("zeros_like", a);
}

/// Returns a Matrix with the entries of a matrix, view or triangle, each on the same rank. A triangle is
/// written out in full: with zeros around it, and with ones on a unit diagonal.
///
/// All the ranks of the grid must make the call. Throws as `zeros_like` does.
template <detail::MatrixOrTriangle X>
detail::MatrixFor<X> copy(const X& a) {
  auto matrix = detail::zeros_like<detail::EntryOf<X>>("copy", a);
  const auto from = detail::Access::entries(detail::whole_of(a)).with_structure(detail::structure_of(a));
  const auto to = detail::Access::entries(matrix.view());
  detail::copy_into_new(from, to);
  detail::write_any_unit_diagonal(from.structure, to);
  return matrix;
}

/// Does what `copy` does, but converts each entry to the scalar T, by `static_cast`.
template <Scalar T, detail::MatrixOrTriangle X>
  requires detail::CastsTo<detail::EntryOf<X>, T>
detail::MatrixFor<X, T> copy_as(const X& a) {
  auto matrix = detail::zeros_like<T>("copy_as", a);
  if constexpr (!detail::is_dry<T>) {
    const auto from = detail::Access::entries(detail::whole_of(a)).with_structure(detail::structure_of(a));
    const auto to = detail::Access::entries(matrix.view());
    detail::for_each_stored(from, [&](const auto& /*entry*/, Index row, Index col) {
      detail::replace_value(to.local(row, col), static_cast<T>(from.local.value(row, col)));
    });
    detail::write_any_unit_diagonal(from.structure, to);
  }
  return matrix;
}

}  // namespace catrsm
