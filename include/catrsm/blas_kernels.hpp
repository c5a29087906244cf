#pragma once

// Kernels that call a BLAS through its C interface. A program that uses them links to catrsm::blas.

#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/blas_rank_update.hpp>
#include <catrsm/detail/local/blas_threads.hpp>
#include <catrsm/detail/local/blas_triangle.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/narrow_product.hpp>
#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/local/warm_up.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <cblas.h>

#include <complex>
#include <optional>
#include <type_traits>

namespace catrsm {

/// A model of Kernels that uses the gemm, syrk and herk of the linked BLAS for float, double and their
/// complex types.
///
/// It uses loops of its own for any other scalar, for sizes that exceed an int, and for products with so few
/// columns or rows that gemm would be slower. If the BLAS is OpenBLAS or MKL and has several threads, then
/// its trsm and trmm get the larger triangles.
struct BlasKernels {
  /// Computes C += α·op(A)·op(B), where `op_a` and `op_b` say how `a` and `b` enter the product.
  ///
  /// op(A) must be m × k, op(B) k × n and C m × n, with m, n, k ≥ 1. That is not checked. Throws
  /// std::bad_alloc if there is no memory for scratch arrays.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    if constexpr (detail::BlasScalar<T>) {
      if (detail::sizes_fit_in<int>(a, b, c)) {
        if (detail::multiply_add_if_narrow(alpha, op_a, a, op_b, b, c)) return;
        detail::warm_up<T, gemm<T>>();
        return gemm(alpha, op_a, a, op_b, b, c);
      }
    }
    detail::multiply_add_by_loops(alpha, op_a, a, op_b, b, c);
  }

  // These optional members (detail/local/optional_kernels.hpp) are for catrsm's own use.

  template <detail::BlasScalar T>
  bool try_multiply_add(const T& alpha, const detail::LocalPiece<T>& a, const detail::LocalMatrix<T>& b,
                        const detail::LocalPiece<T>& c, detail::SummationOrder /*order*/) const {
    const std::optional<detail::BlasRankUpdate<T>> call = detail::as_blas_rank_update(alpha, a, b, c);
    if (!call) return false;
    detail::warm_up<T, gemm<T>>();
    update_triangle(alpha, *call);
    return true;
  }

  template <detail::BlasScalar T>
  bool try_apply_triangle(detail::Action action, const detail::LocalMatrix<T>& a, detail::Structure structure,
                          const detail::LocalMatrix<T>& b) const {
    if (detail::linked_blas_threads() <= 1) return false;
    const std::optional<detail::BlasTriangle<T>> call = detail::as_blas_triangle(action, a, structure, b);
    if (call) apply_triangle(action, *call);
    return call.has_value();
  }

 private:
  /// Calls the BLAS's syrk or herk for T.
  template <class T>
  static void update_triangle(const T& alpha, const detail::BlasRankUpdate<T>& call) {
    const auto run = [&](auto routine, auto blas_alpha, auto blas_beta) {
      routine(CblasColMajor, call.lower ? CblasLower : CblasUpper, as_cblas(call.op), as_int(call.c.rows),
              as_int(call.op == Op::none ? call.a.cols : call.a.rows), blas_alpha, call.a.data,
              as_int(call.a.leading_dimension), blas_beta, call.c.data, as_int(call.c.leading_dimension));
    };
    const T beta(1);
    if constexpr (std::is_same_v<T, float>) run(cblas_ssyrk, alpha, beta);
    if constexpr (std::is_same_v<T, double>) run(cblas_dsyrk, alpha, beta);
    if constexpr (std::is_same_v<T, std::complex<float>>)
      call.is_hermitian ? run(cblas_cherk, alpha.real(), beta.real()) : run(cblas_csyrk, &alpha, &beta);
    if constexpr (std::is_same_v<T, std::complex<double>>)
      call.is_hermitian ? run(cblas_zherk, alpha.real(), beta.real()) : run(cblas_zsyrk, &alpha, &beta);
  }

  /// Calls the BLAS's trsm or trmm for T.
  template <class T>
  static void apply_triangle(detail::Action action, const detail::BlasTriangle<T>& call) {
    const auto call_either = [&](auto solve, auto multiply, auto blas_alpha) {
      (action == detail::Action::solve ? solve : multiply)(
          CblasColMajor, call.on_the_left ? CblasLeft : CblasRight, call.lower ? CblasLower : CblasUpper,
          as_cblas(call.op), call.unit ? CblasUnit : CblasNonUnit, as_int(call.b.rows), as_int(call.b.cols),
          blas_alpha, call.a.data, as_int(call.a.leading_dimension), call.b.data,
          as_int(call.b.leading_dimension));
    };
    const T alpha(1);
    if constexpr (std::is_same_v<T, float>) call_either(cblas_strsm, cblas_strmm, alpha);
    if constexpr (std::is_same_v<T, double>) call_either(cblas_dtrsm, cblas_dtrmm, alpha);
    if constexpr (std::is_same_v<T, std::complex<float>>) call_either(cblas_ctrsm, cblas_ctrmm, &alpha);
    if constexpr (std::is_same_v<T, std::complex<double>>) call_either(cblas_ztrsm, cblas_ztrmm, &alpha);
  }

  /// Computes C += α·op(A)·op(B) by the BLAS's routine for T.
  template <class T>
  static void gemm(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) {
    const int m = as_int(c.rows);
    const int n = as_int(c.cols);
    const int k = as_int(detail::op_cols(op_a, a));
    const auto call = [&](auto routine, auto blas_alpha, auto blas_beta) {
      routine(CblasColMajor, as_cblas(op_a), as_cblas(op_b), m, n, k, blas_alpha, a.data,
              as_int(a.leading_dimension), b.data, as_int(b.leading_dimension), blas_beta, c.data,
              as_int(c.leading_dimension));
    };
    // The real routines take α and β by value, and the complex ones by address.
    const T beta(1);
    if constexpr (std::is_same_v<T, float>) call(cblas_sgemm, alpha, beta);
    if constexpr (std::is_same_v<T, double>) call(cblas_dgemm, alpha, beta);
    if constexpr (std::is_same_v<T, std::complex<float>>) call(cblas_cgemm, &alpha, &beta);
    if constexpr (std::is_same_v<T, std::complex<double>>) call(cblas_zgemm, &alpha, &beta);
  }

  static int as_int(Index size) { return static_cast<int>(size); }

  static CBLAS_TRANSPOSE as_cblas(Op op) {
    if (op == Op::none) return CblasNoTrans;
    return op == Op::transpose ? CblasTrans : CblasConjTrans;
  }
};

}  // namespace catrsm
