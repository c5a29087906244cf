#pragma once

// Sums and multiples of matrices.

#include <catrsm/detail/algorithms/add.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/matrix/operand_precision.hpp>
#include <catrsm/detail/movement/scale_stored.hpp>
#include <catrsm/matrix_view.hpp>

#include <array>

namespace catrsm {

/// Computes B := α·A + β·B. If α is 0, A is not read. If β is 0, B is not read.
///
/// Each may be a matrix or a triangle. A triangle A counts as having zeros around it, and if B is a
/// triangle, the entries outside it are not touched. A and B may have any layouts, and be on any grids of
/// one communicator. They may overlap, as a matrix and its transpose do.
///
/// All the ranks of both grids must make the call. Throws InvalidArgument on all of them if a view is
/// invalid, if the sizes or the communicators differ, if a triangle is not square, or if one triangle is
/// lower and the other upper.
template <detail::MatrixOrTriangle A, detail::WritableMatrixOrTriangle B>
  requires MatrixLike<detail::WholeOf<const A>, detail::WholeOf<B>>
void add(const detail::EntryOf<B>& alpha, const A& a, const detail::EntryOf<B>& beta, B&& b) {
  const auto whole_a = detail::whole_of(a);
  const auto whole_b = detail::whole_of(b);
  const detail::Argument from("A", whole_a, detail::structure_of(a));
  const detail::Argument to("B", whole_b, detail::structure_of(b));

  detail::Agreement agreement("add");
  detail::check_operand(agreement, to);
  detail::check_operand(agreement, from);
  agreement.require(detail::same_communicator(from.grid, to.grid),
                    "A and B are on grids of different communicators");
  agreement.require(whole_a.rows() == whole_b.rows() && whole_a.cols() == whole_b.cols(), "A is ",
                    whole_a.rows(), " x ", whole_a.cols(), ", but B is ", whole_b.rows(), " x ",
                    whole_b.cols());
  const bool are_opposite_triangles =
      from.structure.kind != detail::Structure::full && from.structure.transposed().kind == to.structure.kind;
  agreement.require(!are_opposite_triangles,
                    "one of A and B is a lower triangle, and the other an upper one");
  agreement.require_same_on_all_ranks(detail::allows_quick_return(alpha));
  if (!detail::settle(agreement, to.grid, {std::array{&from.grid}})) return;

  const std::array operands{from.entries.with_structure(from.structure),
                            to.entries.with_structure(to.structure)};
  const detail::PrecisionScope precision =
      detail::agree_on_precision(operands, to.grid, {std::array{&from.grid}});
  detail::widen_output(operands[1]);
  detail::add_scaled(detail::context_for(b), alpha, detail::widened_input(operands[0]), beta, operands[1]);
}

/// Computes A := α·A, for a matrix or a triangle. If α is 0, A is not read.
///
/// All the ranks of the grid must make the call. Throws InvalidArgument on every rank if A is an invalid
/// view, or a triangle that is not square.
template <detail::WritableMatrixOrTriangle A>
void scale(const detail::EntryOf<A>& alpha, A&& a) {
  detail::Agreement agreement("scale");
  if (const auto entries = detail::agree_on(agreement, a, detail::OperandRole::output))
    detail::scale_stored(*entries, alpha);
}

}  // namespace catrsm
