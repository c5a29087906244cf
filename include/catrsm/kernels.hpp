#pragma once

// The Kernels concept, through which catrsm does the arithmetic of one rank.
//
// Kernels supply a single routine, a gemm. catrsm builds its triangular solves, inverses and factorizations
// on that. PackedKernels, EigenKernels and BlasKernels are the models that come with the library. The first
// and the last have more members, which are optional: see detail/local/optional_kernels.hpp.

#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <type_traits>

namespace catrsm {

/// A column-major array in one rank's memory. It does not own its entries. T is const if they are only read.
template <class T>
  requires Scalar<std::remove_const_t<T>>
struct Block {
  T* data;                  ///< The address of entry (0, 0).
  Index rows;               ///< The number of rows, as the array is stored.
  Index cols;               ///< The number of columns, as the array is stored.
  Index leading_dimension;  ///< The distance, in entries, from the start of one column to that of the next.

  /// Returns the entry in row i and column j, which count from 0. The indices are not checked.
  T& operator()(Index i, Index j) const { return data[i + j * leading_dimension]; }
};

/// Says whether a factor A enters a product as A, as Aᵀ or as Aᴴ. That form of it is written op(A).
enum class Op { none, transpose, adjoint };

/// K does the arithmetic of one rank for the scalar T, if `multiply_add(alpha, op_a, a, op_b, b, c)` computes
/// C += α·op(A)·op(B).
///
/// catrsm calls it with an m × k op(A), a k × n op(B) and an m × n C, where m, n and k are all at least 1.
template <class K, class T>
concept Kernels = Scalar<T> && requires(const K& kernels, const T& alpha, Block<const T> factor, Block<T> c) {
  kernels.multiply_add(alpha, Op::none, factor, Op::none, factor, c);
};

}  // namespace catrsm
