#pragma once

#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <type_traits>

namespace catrsm {

/// A column-major array in one rank's memory.
template <class T>
  requires Scalar<std::remove_const_t<T>>
struct Block {
  T* data;
  Index rows;
  Index cols;
  Index leading_dimension;  ///< the entries from one column to the next

  T& operator()(Index i, Index j) const { return data[i + j * leading_dimension]; }
};

/// How a factor enters a product.
enum class Op { none, transpose, adjoint };

/// The arithmetic of one rank: `multiply_add(alpha, op_a, a, op_b, b, c)` does C += α·op(A)·op(B), for
/// blocks that are not empty. Triangular work is built on it.
template <class K, class T>
concept Kernels = Scalar<T> && requires(const K& kernels, const T& alpha, Block<const T> factor, Block<T> c) {
  kernels.multiply_add(alpha, Op::none, factor, Op::none, factor, c);
};

}  // namespace catrsm
