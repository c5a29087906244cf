#pragma once

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/driver/unplanned.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/triangles.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/triangle.hpp>

#include <array>

namespace catrsm {
namespace detail {

/// B := α·A + β·B, on the entries that B stores. If both are triangles, they are of one kind.
template <class T, class Context>
void add_scaled(const Context& context, const T& alpha, const Distributed<T>& a, const T& beta,
                const Distributed<T>& b) {
  if (cancels_the_call(alpha)) return scale_stored(b, beta);
  const Distributed<T> needed =
      a.with_structure({a.structure.kind == Structure::full ? b.structure.kind : a.structure.kind,
                        a.structure.unit || b.structure.unit});
  const Distributed<T> terms = share_memory(a.local, b.local)
                                   ? copy_on(context, needed, b.distribution)
                                   : redistributed(context, needed, b.distribution);
  scale_stored(b, beta);
  if constexpr (!is_dry<T>) {
    with_product_by(alpha, [&](const auto& times_alpha) {
      for_each_stored(terms, [&](const T&, Index i, Index j) {
        b.local(i, j) = b.local(i, j) + times_alpha(terms.local.value(i, j));
      });
    });
    if (a.structure.unit && !b.structure.unit)
      for_each_on_diagonal(b, [&](Index, Index i, Index j) { b.local(i, j) = b.local(i, j) + alpha; });
  }
}

}  // namespace detail

/// B := α·A + β·B, in any layouts, and on any grids of one communicator. They may overlap, as A and its
/// transpose do. A triangle A has zeros around it, and of a triangle B nothing else is touched. If α is 0, A
/// is not read; if β is 0, B is not.
///
/// Collective over the ranks of both grids; throws InvalidArgument on all of them.
template <detail::MatrixOrTriangle A, detail::WritableMatrixOrTriangle B>
  requires MatrixLike<detail::WholeOf<const A>, detail::WholeOf<B>>
void add(const detail::EntryOf<B>& alpha, const A& a, const detail::EntryOf<B>& beta, B&& b) {
  using detail::Structure;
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
  agreement.require(
      from.structure.kind == Structure::full || from.structure.transposed().kind != to.structure.kind,
      "one of A and B is a lower triangle, and the other an upper one");
  agreement.expect_alike(detail::cancels_the_call(alpha));
  if (detail::settle(agreement, to.grid, {std::array{&from.grid}})) {
    detail::add_scaled(detail::context_for(b), alpha, from.entries.with_structure(from.structure), beta,
                       to.entries.with_structure(to.structure));
  }
}

/// A := α·A, for a matrix or a triangle. If α is 0, A is not read.
///
/// Collective over the grid; throws InvalidArgument on every rank.
template <detail::WritableMatrixOrTriangle A>
void scale(const detail::EntryOf<A>& alpha, A&& a) {
  detail::Agreement agreement("scale");
  if (const auto entries = detail::agree_on(agreement, a)) detail::scale_stored(*entries, alpha);
}

}  // namespace catrsm
