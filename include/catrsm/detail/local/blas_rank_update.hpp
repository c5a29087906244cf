#pragma once

// Recognizes a product that a BLAS's syrk or herk can compute. Those pack their factor once, whereas halving
// the triangle packs it again for each call of gemm.

#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/kernels.hpp>

#include <complex>
#include <optional>

namespace catrsm::detail {

/// The arguments of a BLAS's syrk or herk, with β = 1.
template <class T>
struct BlasRankUpdate {
  bool is_hermitian;  ///< This is set for herk. If T is real, it never is.
  bool lower;         ///< This is set if C is a lower triangle as it is stored.
  Op op;       ///< This is `none` for C += α·A·Aᴴ, and `adjoint` for C += α·Aᴴ·A. For syrk, read Aᵀ for Aᴴ.
  Block<T> a;  ///< The factor, which is only read.
  Block<T> c;
};

/// Returns whether a piece is all of a triangle, and not a staircase.
template <class T>
bool is_whole_triangle(const LocalPiece<T>& c) {
  const bool is_consecutive = c.global_rows.list == nullptr && c.global_cols.list == nullptr;
  const bool starts_on_diagonal = c.global_rows.first - c.global_cols.first == c.structure.shift;
  return !c.is_full() && c.rows() == c.cols() && is_consecutive && starts_on_diagonal;
}

/// Returns the call by which a BLAS computes C += α·A·B, if C is a triangle and B is a view of Aᵀ or Aᴴ.
template <BlasScalar T>
std::optional<BlasRankUpdate<T>> as_blas_rank_update(const T& alpha, const LocalPiece<T>& a,
                                                     const LocalMatrix<T>& b, const LocalPiece<T>& c) {
  if (!a.is_full() || !is_whole_triangle(c)) return std::nullopt;
  // A BLAS's C is column-major. If this C is not, the BLAS computes Cᵀ += α·Bᵀ·Aᵀ.
  if (c.entries.row_major)
    return as_blas_rank_update(alpha, {b.transposed()}, a.entries.transposed(), c.transposed());

  const LocalMatrix<T>& left = a.entries;
  const bool are_transposes = left.stored.data == b.stored.data &&
                              left.stored.leading_dimension == b.stored.leading_dimension &&
                              left.row_major != b.row_major;
  if (!are_transposes || !has_op(left) || !has_op(b)) return std::nullopt;
  const bool is_hermitian = left.conjugated != b.conjugated;
  if (is_hermitian && std::imag(alpha) != 0) return std::nullopt;

  // If this thread has suspended its floating-point traps, the BLAS's own threads could still trap, so it is
  // not called.
  const Block<const T> factor = as_factor(left.stored);
  if (QuietArithmetic::suspended_traps() != 0 || !sizes_fit_in<int>(factor, factor, c.entries.stored))
    return std::nullopt;
  return BlasRankUpdate<T>{is_hermitian, c.structure.kind == Structure::lower, op_of(left), left.stored,
                           c.entries.stored};
}

}  // namespace catrsm::detail
