#pragma once

// Kernels that use Eigen's matrix product, which is as fast as the program's compiler flags allow.

#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/eigen_product.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

namespace catrsm {

/// A model of Kernels that uses Eigen's matrix product for float, double and their complex types, and plain
/// loops for any other scalar.
struct EigenKernels {
  /// Computes C += α·op(A)·op(B), where `op_a` and `op_b` say how `a` and `b` enter the product.
  ///
  /// op(A) must be m × k, op(B) k × n and C m × n, with m, n, k ≥ 1. That is not checked. Throws
  /// std::bad_alloc if there is no memory for copies of the factors' tiles.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    multiply_add(alpha, op_a, a, op_b, b, c, detail::SummationOrder::forwards);
  }

  /// Computes the same product. If it is left to plain loops, they add up its terms in the given order. This
  /// overload is for catrsm's own use.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                    detail::SummationOrder order) const {
    if constexpr (detail::BlasScalar<T>) {
      // Eigen's product packs A first, which does not pay if C has only one column.
      if (c.cols > 1 && detail::sizes_fit_in<detail::EigenProductIndex>(a, b, c))
        return detail::multiply_add_by_eigen(alpha, op_a, a, op_b, b, c);
    }
    detail::multiply_add_by_loops(alpha, op_a, a, op_b, b, c, order);
  }
};

namespace detail {

template <>
inline constexpr bool takes_order<EigenKernels> = true;

}  // namespace detail
}  // namespace catrsm
