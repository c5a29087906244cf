#pragma once

// A fast copy between two real matrices of one size, each of which may be stored by columns or by rows.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <concepts>

namespace catrsm::detail {

/// Copies a column-major matrix to a row-major one. That transposes it in memory.
template <std::floating_point T>
void copy_columns_to_rows(const LocalMatrix<T>& from, const LocalMatrix<T>& to) {
  CATRSM_EXPECTS(!from.row_major && to.row_major);
  // A tile of this size can be transposed in vector registers.
  constexpr Index side = 4;
  using Tile = Eigen::Matrix<T, side, side, Eigen::ColMajor>;
  using TileInMemory = Eigen::Map<Tile, Eigen::Unaligned, Eigen::OuterStride<>>;

  const Index tiled_rows = from.rows() - from.rows() % side;
  const Index tiled_cols = from.cols() - from.cols() % side;
  // Several tiles are taken side by side, so that whole cache lines are written at once. Their number is a
  // rule of thumb.
  constexpr Index cols_at_a_time = 8 * side;
  for (Index first = 0; first < tiled_cols; first += cols_at_a_time) {
    const Index end = std::min(first + cols_at_a_time, tiled_cols);
    for (Index i = 0; i < tiled_rows; i += side) {
      for (Index j = first; j < end; j += side) {
        Tile tile = TileInMemory(&from(i, j), Eigen::OuterStride<>(from.stored.leading_dimension));
        tile.transposeInPlace();
        TileInMemory(&to(i, j), Eigen::OuterStride<>(to.stored.leading_dimension)) = tile;
      }
    }
  }

  // The entries below the tiles, and those to their right, are copied one at a time.
  for (Index i = tiled_rows; i < from.rows(); ++i) {
    for (Index j = 0; j < tiled_cols; ++j) to(i, j) = from(i, j);
  }
  for (Index j = tiled_cols; j < from.cols(); ++j) {
    for (Index i = 0; i < from.rows(); ++i) to(i, j) = from(i, j);
  }
}

/// Copies the entries of `from` to `to`. The two must have the same size, and must not be empty.
template <std::floating_point T>
void copy_block(const LocalMatrix<T>& from, const LocalMatrix<T>& to) {
  CATRSM_EXPECTS(from.rows() == to.rows() && from.cols() == to.cols() && !from.empty());
  if (from.row_major) return copy_block(from.transposed(), to.transposed());
  if (to.row_major) return copy_columns_to_rows(from, to);
  for (Index j = 0; j < from.cols(); ++j) std::copy_n(&from(0, j), from.rows(), &to(0, j));
}

}  // namespace catrsm::detail
