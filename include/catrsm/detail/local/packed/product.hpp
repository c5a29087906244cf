#pragma once

// The operands of a product C += α·A·B, as the routines in this folder take them.

#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Only the entries that C stores are computed. If one factor is a piece of a triangle, then α and the other
/// factor must be finite, because some zeros of the triangle are multiplied.
template <class T>
struct Product {
  T alpha;
  LocalPiece<T> a;
  /// This is Bᵀ. So both factors are cut into slivers of rows, and their columns are the depth.
  LocalPiece<T> bt;
  LocalPiece<T> c;
  SummationOrder order = SummationOrder::forwards;

  Index rows() const { return c.rows(); }
  Index cols() const { return c.cols(); }
  Index depth() const { return a.cols(); }
  bool has_sizes_that_fit() const {
    return a.rows() == rows() && bt.rows() == cols() && bt.cols() == depth();
  }

  /// Returns Cᵀ += α·Bᵀ·Aᵀ, which has the same effect.
  Product transposed() const { return {alpha, bt, a, c.transposed(), order}; }

  // These return a part of the product: that for some rows of C, for some columns of C, or for some of the
  // depth.
  Product for_rows(Range range) const {
    return {alpha, a.block_of_rows(range), bt, c.block_of_rows(range), order};
  }
  Product for_cols(Range range) const {
    return {alpha, a, bt.block_of_rows(range), c.block_of_cols(range), order};
  }
  Product for_depth(Range range) const {
    return {alpha, a.block_of_cols(range), bt.block_of_cols(range), c, order};
  }
};

}  // namespace catrsm::detail
