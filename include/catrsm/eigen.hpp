#pragma once

// Conversions between Eigen's matrices and distributed ones.
//
// On a grid of one rank, `view` lets catrsm work on an Eigen matrix in place. On any grid, `scatter` and
// `gather` copy from and to an Eigen matrix on the *root*, the rank at the grid's first row and column.

#include <catrsm/detail/matrix/default_layout.hpp>
#include <catrsm/detail/matrix/eigen_concepts.hpp>
#include <catrsm/detail/matrix/root_matrix.hpp>
#include <catrsm/grid.hpp>
#include <catrsm/index.hpp>
#include <catrsm/layouts.hpp>
#include <catrsm/matrix.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/triangle.hpp>

#include <Eigen/Core>

#include <concepts>
#include <type_traits>

namespace catrsm {

/// Returns a view of an Eigen matrix, vector, block or map, whose entries must outlive the view. The grid
/// must have one rank, and either the rows or the columns of `a` must be contiguous in memory.
///
/// Sends no message. Bad arguments give an invalid view, and no exception: see MatrixView.
template <AnyGrid G, detail::Viewable Dense>
  requires Scalar<std::remove_const_t<detail::ElementIn<Dense>>>
MatrixView<detail::ElementIn<Dense>, G> view(const G& grid, Dense&& a) {
  using T = detail::ElementIn<Dense>;
  if (grid.rows() * grid.cols() > 1) {
    return detail::faulty_view<T>(grid, "an Eigen matrix is viewed on a grid of several ranks: see scatter");
  }
  const auto column_major_view = [&](Index rows, Index cols, Index column_stride) {
    // The stride of a single column means nothing, and may be less than its length.
    const Index leading_dimension = cols > 1 ? column_stride : rows;
    return catrsm::view(grid, rows, cols, a.data(), leading_dimension, BlockCyclic{});
  };

  const bool columns_are_contiguous = a.rowStride() == 1 || a.rows() <= 1 || a.size() == 0;
  if (columns_are_contiguous) return column_major_view(a.rows(), a.cols(), a.colStride());

  const bool rows_are_contiguous = a.colStride() == 1 || a.cols() == 1;
  if (rows_are_contiguous) return catrsm::transpose(column_major_view(a.cols(), a.rows(), a.rowStride()));

  return detail::faulty_view<T>(grid, "neither the rows nor the columns of the Eigen matrix are contiguous");
}

/// Overwrites `to` with the root's `a`, which may be any Eigen expression of the same size and scalar. The
/// `a` of the other ranks is not read.
///
/// Collective over the grid of `to`. Throws InvalidArgument on every rank if the sizes differ, if `to` is
/// an invalid view, or if `a` is an Eigen::MatrixX that overlaps `to`. An `a` of any other type may overlap
/// `to`, because the root first copies it.
template <class Dense, WritableMatrix To>
  requires std::same_as<typename Dense::Scalar, detail::ValueOf<To>>
void scatter_into(const Eigen::MatrixBase<Dense>& a, To&& to) {
  detail::scatter_from_root(a, detail::size_on_root(to.grid(), a), to.view());
}

/// Returns a Matrix in `layout` with the size and the entries of the root's `a`, which may be any Eigen
/// expression. The `a` of the grid's other ranks is not read, and may be empty.
///
/// Collective over the grid. Throws InvalidArgument or OutOfMemory as the constructor of Matrix does.
template <AnyGrid G, class Dense, Layout L>
  requires Scalar<typename Dense::Scalar>
auto scatter(const G& grid, const Eigen::MatrixBase<Dense>& a, const L& layout) {
  const detail::RootSize size = detail::size_on_root(grid, a);
  Matrix<typename Dense::Scalar, G> matrix(grid, size.rows, size.cols, layout);
  detail::scatter_from_root(a, size, matrix.view());
  return matrix;
}

/// Returns a Matrix with the root's `a`, in a block-cyclic layout that suits its size. Collective over the
/// grid, and throws as the constructor of Matrix does.
template <AnyGrid G, class Dense>
  requires Scalar<typename Dense::Scalar>
auto scatter(const G& grid, const Eigen::MatrixBase<Dense>& a) {
  return catrsm::scatter(grid, a, detail::default_layout(grid));
}

/// Returns the whole of `a` on the root, and an empty matrix on the other ranks. So that every rank can
/// assign the result to an Eigen vector, the empty matrix is 0 × 1 if `a` is a column vector or is 1 × 1, and
/// 1 × 0 if `a` is a row vector. Otherwise it is 0 × 0.
///
/// Collective over the grid. Throws InvalidArgument on every rank if `a` is an invalid view, and OutOfMemory
/// if the root cannot allocate the result.
template <DistributedMatrix M>
  requires std::default_initializable<detail::ValueOf<M>>
Eigen::MatrixX<detail::ValueOf<M>> gather(const M& a) {
  return detail::gather_whole("gather", a.view(), detail::GatherOn::root);
}

/// Returns the whole of `a` on every rank of its grid. A rank outside the grid gets an empty matrix, as from
/// `gather`.
///
/// Collective over the grid. Throws InvalidArgument on every rank if `a` is an invalid view, and OutOfMemory
/// if one of them cannot allocate the result.
template <DistributedMatrix M>
  requires std::default_initializable<detail::ValueOf<M>>
Eigen::MatrixX<detail::ValueOf<M>> gather_to_all(const M& a) {
  return detail::gather_whole("gather_to_all", a.view(), detail::GatherOn::every_rank);
}

}  // namespace catrsm
