#pragma once

#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/narrow_product.hpp>
#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/detail/local/warm_up.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <cblas.h>

#include <algorithm>
#include <complex>
#include <limits>
#include <type_traits>

namespace catrsm {

/// The gemm of whichever BLAS is linked for float, double and their complex types, and plain loops for the
/// rest.
struct BlasKernels {
  /// See Kernels.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    if constexpr (detail::BlasScalar<T>) {
      const Index longest =
          std::max({a.leading_dimension, b.leading_dimension, c.leading_dimension, a.cols, b.cols, c.cols});
      if (longest <= std::numeric_limits<int>::max()) {
        if (detail::multiply_add_if_narrow(alpha, op_a, a, op_b, b, c)) return;
        detail::warm_up<T, gemm<T>>();
        return gemm(alpha, op_a, a, op_b, b, c);
      }
    }
    detail::multiply_add_by_loops(alpha, op_a, a, op_b, b, c);
  }

 private:
  template <class T>
  static void gemm(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) {
    const auto call = [&](auto routine, auto blas_alpha, auto blas_beta) {
      routine(CblasColMajor, flag(op_a), flag(op_b), narrow(c.rows), narrow(c.cols),
              narrow(op_a == Op::none ? a.cols : a.rows), blas_alpha, a.data, narrow(a.leading_dimension),
              b.data, narrow(b.leading_dimension), blas_beta, c.data, narrow(c.leading_dimension));
    };
    const T one(1);
    if constexpr (std::is_same_v<T, float>) call(cblas_sgemm, alpha, one);
    if constexpr (std::is_same_v<T, double>) call(cblas_dgemm, alpha, one);
    if constexpr (std::is_same_v<T, std::complex<float>>) call(cblas_cgemm, &alpha, &one);
    if constexpr (std::is_same_v<T, std::complex<double>>) call(cblas_zgemm, &alpha, &one);
  }

  static int narrow(Index size) { return static_cast<int>(size); }

  static CBLAS_TRANSPOSE flag(Op op) {
    if (op == Op::none) return CblasNoTrans;
    return op == Op::transpose ? CblasTrans : CblasConjTrans;
  }
};

}  // namespace catrsm
