#pragma once

// A product that is too small to repay any packing, or even the bookkeeping of blocks. The micro-kernels read
// both factors where they lie.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/packed/first_level_cache.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns whether `multiply_small` can compute C += α·A·B, and is the fastest way to. C is stored by
/// columns.
template <class T>
bool is_small_product(const MicroKernels<T>& micro, const LocalMatrix<T>& a, const LocalMatrix<T>& b,
                      const LocalMatrix<T>& c) {
  if (a.row_major || c.rows() < micro.vector_size) return false;
  // A is read once for each sliver of B. With one sliver, A may come from the second-level cache. With a few,
  // conflict misses in the first cost little. These sizes are rules of thumb.
  constexpr Index second_level = (Index{256} << 10U) / sizeof(T);
  constexpr Index most_cols = 128;
  constexpr Index few_slivers = 4;
  if (c.cols() <= micro.tile_cols) return a.rows() * a.cols() <= second_level;
  if (c.cols() <= few_slivers * micro.tile_cols) return fits_first_level_if_packed(a);
  return c.cols() <= most_cols && fits_first_level_in_place(a) &&
         (!b.row_major || fits_first_level_in_place(b));
}

/// Computes C += α·A·B. A and C must be stored by columns, and must have at least a vector's worth of rows.
template <class T>
void multiply_small(const MicroKernels<T>& micro, const T& alpha, const LocalMatrix<T>& a,
                    const LocalMatrix<T>& b, const LocalMatrix<T>& c, SummationOrder order) {
  CATRSM_EXPECTS(!a.row_major && !c.row_major && c.rows() >= micro.vector_size);
  // The rows are some tall tiles if C is one column, then some ordinary tiles, then some whole vectors, and
  // then less than a vector.
  const Index m = c.rows();
  const Index tall_tiles = c.cols() == 1 ? m / micro.tall_tile_rows : 0;
  const Index rows_in_tall_tiles = tall_tiles * micro.tall_tile_rows;
  const Index tiles = (m - rows_in_tall_tiles) / micro.tile_rows;
  const Index rows_in_tiles = rows_in_tall_tiles + tiles * micro.tile_rows;
  const Index vectors = (m - rows_in_tiles) / micro.vector_size;
  const Index rows_in_vectors = rows_in_tiles + vectors * micro.vector_size;
  const auto& multiply_tiles = micro.multiply[micro.tile_rows / micro.vector_size - 1];
  TileFactors<T> factors{.depth = a.cols(),
                         .a_step = a.col_step(),
                         .b_step = b.row_step(),
                         .b_col_step = b.col_step(),
                         .conjugates_a = a.conjugated,
                         .conjugates_b = b.conjugated};

  for (Index j = 0; j < c.cols(); j += micro.tile_cols) {
    const Index width = std::min(micro.tile_cols, c.cols() - j);
    factors.b = &b(0, j);
    if (tall_tiles > 0) {
      factors.a = &a(0, 0);
      micro.multiply_tall(factors.in_order(order), alpha,
                          {&c(0, j), c.col_step(), tall_tiles, micro.tall_tile_rows});
    }
    if (tiles > 0) {
      factors.a = &a(rows_in_tall_tiles, 0);
      multiply_tiles[width - 1](factors.in_order(order), alpha,
                                {&c(rows_in_tall_tiles, j), c.col_step(), tiles, micro.tile_rows});
    }
    if (vectors > 0) {
      factors.a = &a(rows_in_tiles, 0);
      micro.multiply[vectors - 1][width - 1](factors.in_order(order), alpha,
                                             {&c(rows_in_tiles, j), c.col_step()});
    }
    if (rows_in_vectors == m) continue;

    // The last vector is moved up, so that it ends with A's last row. Only its new rows are added to C.
    const Index top = m - micro.vector_size;
    ScratchTile<T> terms(micro.vector_size, width);
    factors.a = &a(top, 0);
    micro.multiply[0][width - 1](factors.in_order(order), alpha, terms.as_tile());
    for (Index col = 0; col < width; ++col) {
      for (Index i = rows_in_vectors; i < m; ++i) c(i, j + col) += terms(i - top, col);
    }
  }
}

/// Computes C += α·A·B and returns true, if that or its transpose is a small product.
template <class T>
bool try_small_product(const MicroKernels<T>& micro, const T& alpha, const LocalMatrix<T>& a,
                       const LocalMatrix<T>& b, const LocalMatrix<T>& c, SummationOrder order) {
  if (c.row_major)
    return try_small_product(micro, alpha, b.transposed(), a.transposed(), c.transposed(), order);
  if (!is_small_product(micro, a, b, c)) return false;
  multiply_small(micro, alpha, a, b, c, order);
  return true;
}

}  // namespace catrsm::detail
