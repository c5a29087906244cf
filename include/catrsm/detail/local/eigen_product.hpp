#pragma once

// The matrix product of EigenKernels, for float, double and their complex types.
//
// Eigen compiles a separate product for each way of transposing and conjugating the factors, and each is
// slow to compile. So only the plain product A·B is compiled. A factor that enters in another form is
// copied into plain form first, a tile at a time.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

/// The sizes of a product must fit in this type. Under EIGEN_USE_BLAS, Eigen passes them to a BLAS as ints.
#ifdef EIGEN_USE_BLAS
using EigenProductIndex = int;
#else
using EigenProductIndex = Eigen::Index;
#endif

/// Computes C += α·A·B on the calling thread.
///
/// It calls Eigen's internal routine, as Eigen's own BLAS does. An Eigen expression would take much longer
/// to compile, and under OpenMP it would start threads on every rank.
template <class T>
void call_eigen_gemm(const T& alpha, Block<const T> a, Block<const T> b, Block<T> c) {
  CATRSM_EXPECTS(forms_product(Op::none, a, Op::none, b, c));
  using Eigen::ColMajor, Eigen::Dynamic;
  constexpr bool conjugated = false;
  constexpr int c_row_step = 1;
  using Blocking = Eigen::internal::gemm_blocking_space<ColMajor, T, T, Dynamic, Dynamic, Dynamic>;
  using Gemm = Eigen::internal::general_matrix_matrix_product<Eigen::Index, T, ColMajor, conjugated, T,
                                                              ColMajor, conjugated, ColMajor, c_row_step>;

  Blocking blocking(c.rows, c.cols, a.cols, /*num_threads=*/1, /*l3_blocking=*/true);
  Gemm::run(c.rows, c.cols, a.cols, a.data, a.leading_dimension, b.data, b.leading_dimension, c.data,
            c_row_step, c.leading_dimension, alpha, blocking, /*info=*/nullptr);
}

/// Hands out tiles of op(A) as plain column-major arrays.
template <class T>
class PlainTiles {
 public:
  PlainTiles(Op op, Block<const T> a) : op_(op), a_(a) {}

  /// Returns these rows and columns of op(A). If they had to be copied, the next call overwrites them.
  Block<const T> tile(Range rows, Range cols) {
    CATRSM_EXPECTS(is_subrange_of(rows, op_rows(op_, a_)) && is_subrange_of(cols, op_cols(op_, a_)));
    if (op_ == Op::none) return sub_block(a_, rows, cols);

    // Transposing a few rows at a time keeps both the source and the copy in cache. The number is a rule of
    // thumb.
    constexpr Index rows_at_a_time = 8;
    const Op op = op_;
    const Block<const T> a = a_;
    copy_.resize(rows.size() * cols.size());
    const Block<T> copy{copy_.data(), rows.size(), cols.size(), rows.size()};
    for (Index top = 0; top < copy.rows; top += rows_at_a_time) {
      const Index bottom = std::min(top + rows_at_a_time, copy.rows);
      for (Index j = 0; j < copy.cols; ++j) {
        for (Index i = top; i < bottom; ++i) copy(i, j) = op_entry(op, a, rows.begin + i, cols.begin + j);
      }
    }
    return as_factor(copy);
  }

 private:
  Op op_;
  Block<const T> a_;
  std::vector<T> copy_;
};

/// Computes C += α·op(A)·op(B) by Eigen's product.
template <BlasScalar T>
void multiply_add_by_eigen(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) {
  CATRSM_EXPECTS(forms_product(op_a, a, op_b, b, c));
  // These rules of thumb bound a copied tile: to 1024 × 256 for op(A), and to 256 × 1024 for op(B).
  constexpr Index max_tile_depth = 256;
  constexpr Index max_tile_length = 1024;

  // Of the product's three dimensions, only those of a factor that must be copied are cut into tiles.
  const bool copies_a = op_a != Op::none;
  const bool copies_b = op_b != Op::none;
  const Index depth = op_cols(op_a, a);
  const Index tile_rows = copies_a ? max_tile_length : c.rows;
  const Index tile_cols = copies_b ? max_tile_length : c.cols;
  const Index tile_depth = copies_a || copies_b ? max_tile_depth : depth;

  PlainTiles<T> a_tiles(op_a, a);
  PlainTiles<T> b_tiles(op_b, b);
  for (const Range inner : blocks_of(depth, tile_depth)) {
    for (const Range cols : blocks_of(c.cols, tile_cols)) {
      const Block<const T> b_tile = b_tiles.tile(inner, cols);
      for (const Range rows : blocks_of(c.rows, tile_rows))
        call_eigen_gemm(alpha, a_tiles.tile(rows, inner), b_tile, sub_block(c, rows, cols));
    }
  }
}

}  // namespace catrsm::detail
