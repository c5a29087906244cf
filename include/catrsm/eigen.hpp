#pragma once

// To and from an Eigen matrix on the *root*: the rank at the grid's first row and column.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/matrix/grid_context.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/error.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>
#include <catrsm/matrix.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/redistribute.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/triangle.hpp>

#include <Eigen/Core>

#include <array>
#include <concepts>
#include <limits>
#include <new>
#include <type_traits>
#include <utility>

namespace catrsm {
namespace detail {

template <class G>
bool is_root(const G& grid) {
  return grid.my_row() == 0 && grid.my_col() == 0;
}

/// An Eigen matrix, which lies wholly on the root.
template <class Plain, class G>
auto on_root(const G& grid, Index rows, Index cols, Plain& a) {
  constexpr BlockCyclic whole{std::numeric_limits<Index>::max()};
  if constexpr (Plain::IsRowMajor) {
    return catrsm::transpose(catrsm::view(grid, cols, rows, a.data(), cols, whole));
  } else {
    return catrsm::view(grid, rows, cols, a.data(), rows, whole);
  }
}

/// The root's size, on every rank of the grid.
template <class G, class Dense>
std::array<Index, 2> size_on_root(const G& grid, const Dense& a) {
  if (grid.my_row() < 0) return {a.rows(), a.cols()};
  const auto mine = is_root(grid) ? std::array<Index, 2>{a.rows(), a.cols()} : std::array<Index, 2>{};
  return maximum(grid.communicator(), Group(Access::state(grid).sorted_ranks, grid.communicator().rank()),
                 mine, "scatter");
}

template <class Dense, class To>
void spread(const Eigen::MatrixBase<Dense>& a, std::array<Index, 2> size, const To& to) {
  using Plain = Eigen::MatrixX<typename Dense::Scalar>;
  if constexpr (std::is_same_v<Dense, Plain>) {
    catrsm::redistribute(on_root(to.grid(), size[0], size[1], a.derived()), to);
  } else {
    Plain plain;
    if (is_root(to.grid())) plain = a;
    spread(plain, size, to);
  }
}

template <class Derived>
void as_eigen(const Eigen::DenseBase<Derived>&);

template <class Dense>
concept EigenObject = requires(const Dense& a) { detail::as_eigen(a); };

template <class Dense>
using ElementIn = std::remove_pointer_t<decltype(std::declval<Dense&>().data())>;

/// It has entries in memory, which will outlive the expression that names it.
template <class Dense, class Plain = std::remove_cvref_t<Dense>>
concept Viewable =
    EigenObject<Dense> && (Plain::Flags & Eigen::DirectAccessBit) != 0 &&
    (std::is_lvalue_reference_v<Dense> || !std::derived_from<Plain, Eigen::PlainObjectBase<Plain>>);

}  // namespace detail

/// An Eigen matrix, vector, block or map, in place, on a grid of one rank. It must outlive the view. Sends no
/// message, and throws nothing: see MatrixView.
template <AnyGrid G, detail::Viewable Dense>
  requires Scalar<std::remove_const_t<detail::ElementIn<Dense>>>
MatrixView<detail::ElementIn<Dense>, G> view(const G& grid, Dense&& a) {
  using T = detail::ElementIn<Dense>;
  if (grid.rows() * grid.cols() > 1)
    return detail::faulty_view<T>(grid, "an Eigen matrix is viewed on a grid of several ranks: see scatter");
  const auto by_columns = [&](Index rows, Index cols, Index stride) {
    return catrsm::view(grid, rows, cols, a.data(), cols > 1 ? stride : rows, BlockCyclic{});
  };
  if (a.rowStride() == 1 || a.rows() <= 1 || a.size() == 0)
    return by_columns(a.rows(), a.cols(), a.colStride());
  if (a.colStride() == 1 || a.cols() == 1)
    return catrsm::transpose(by_columns(a.cols(), a.rows(), a.rowStride()));
  return detail::faulty_view<T>(grid, "neither the rows nor the columns of the Eigen matrix are contiguous");
}

/// Overwrites `to` with the root's `a`, which has its size; the other ranks' `a` is not read. Collective
/// over the grid; throws InvalidArgument on every rank.
template <class Dense, WritableMatrix To>
  requires std::same_as<typename Dense::Scalar, detail::ValueOf<To>>
void scatter_into(const Eigen::MatrixBase<Dense>& a, To&& to) {
  detail::spread(a, detail::size_on_root(to.grid(), a), to.view());
}

/// A Matrix with the root's `a`; the other ranks' `a` is not read. Collective over the grid, and throws as
/// Matrix does.
template <AnyGrid G, class Dense, Layout L>
  requires Scalar<typename Dense::Scalar>
auto scatter(const G& grid, const Eigen::MatrixBase<Dense>& a, const L& layout) {
  const auto size = detail::size_on_root(grid, a);
  Matrix<typename Dense::Scalar, G> matrix(grid, size[0], size[1], layout);
  detail::spread(a, size, matrix.view());
  return matrix;
}

/// The same, in a block-cyclic layout that suits the size.
template <AnyGrid G, class Dense>
  requires Scalar<typename Dense::Scalar>
auto scatter(const G& grid, const Eigen::MatrixBase<Dense>& a) {
  return catrsm::scatter(grid, a, detail::default_layout(grid));
}

/// The whole matrix on the root, and an empty one elsewhere, which for one column is an empty column, and
/// else for one row an empty row. Collective over the grid; throws InvalidArgument or OutOfMemory on every
/// rank.
template <DistributedMatrix M>
  requires std::default_initializable<detail::ValueOf<M>>
Eigen::MatrixX<detail::ValueOf<M>> gather(const M& a) {
  Eigen::MatrixX<detail::ValueOf<M>> whole;
  whole.resize(a.rows() == 1 && a.cols() != 1 ? 1 : 0, a.cols() == 1 ? 1 : 0);
  detail::Agreement agreement("gather");
  detail::Argument("the matrix", a.view()).check(agreement);
  try {
    if (detail::is_root(a.grid())) whole.resize(a.rows(), a.cols());
  } catch (const std::bad_alloc&) {
    agreement.ran_out_of_memory(
        detail::text("a ", a.rows(), " x ", a.cols(), " matrix does not fit on one rank"));
  }
  if (detail::settle(agreement, a.grid())) {
    detail::move(detail::context_of(a.grid(), detail::least_default_workspace),
                 detail::Access::entries(a.view()),
                 detail::Access::entries(detail::on_root(a.grid(), a.rows(), a.cols(), whole)));
  }
  return whole;
}

}  // namespace catrsm
