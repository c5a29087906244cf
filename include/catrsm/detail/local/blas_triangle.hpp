#pragma once

// Handing a whole triangular solve or product to a BLAS that has threads.
//
// catrsm's own work on small triangles uses one thread, so a BLAS that has several is faster with its own
// trsm and trmm. BlasKernels and the drop-in library's kernels use this file for their `try_apply_triangle`.

#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/precision.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/kernel_operands.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/products_with_zero.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <algorithm>
#include <cmath>
#include <optional>

namespace catrsm::detail {

/// The arguments of a BLAS's trsm or trmm, with α = 1.
template <class T>
struct BlasTriangle {
  bool on_the_left;  ///< This is set if A is applied to B on the left, and clear if on the right.
  bool lower;        ///< This is set if A is a lower triangle as it is stored, before `op` is applied.
  Op op;             ///< This says whether the routine works with A, Aᵀ or Aᴴ.
  bool unit;         ///< If this is set, the diagonal of A is taken as 1.
  Block<T> a;        ///< The triangle, which is only read.
  Block<T> b;        ///< The matrix that the result overwrites.
};

/// Returns whether multiplying by the reciprocals of A's diagonal, as a BLAS may, is as safe as dividing.
///
/// That is taken to be so if each entry lies between min^(1/4) and min^(−1/4) in magnitude, where min is the
/// least normal number. Its reciprocal and its square are then far from overflow and from underflow.
template <BlasScalar T>
bool has_safe_reciprocals(const LocalMatrix<T>& a) {
  CATRSM_EXPECTS(a.rows() == a.cols());
  const double lower_bound = std::sqrt(std::sqrt(smallest_normal_magnitude<T>()));
  const double upper_bound = 1 / lower_bound;
  for (Index i = 0; i < a.rows(); ++i) {
    const double real = std::abs(std::real(a(i, i)));
    const double imaginary = std::abs(std::imag(a(i, i)));
    // Unlike <, std::isless raises no floating-point flag for a NaN.
    if (!std::isless(real, upper_bound) || !std::isless(imaginary, upper_bound)) return false;
    if (real + imaginary < lower_bound) return false;
  }
  return true;
}

/// Returns whether a BLAS's trsm or trmm would give no infinity, NaN or trap that catrsm's own would avoid.
template <BlasScalar T>
bool is_safe_for_blas_triangle(Action action, const LocalMatrix<T>& a, Structure structure,
                               const LocalMatrix<T>& b) {
  // The BLAS's threads still have the traps that are suspended on this one, and there is no telling
  // beforehand whether a solve will overflow.
  if (QuietArithmetic::suspended_traps() != 0) return false;
  if (action == Action::solve) return structure.unit || has_safe_reciprocals(a);
  // A BLAS's trmm may multiply by the zero half of the triangle.
  return is_safe_to_multiply_by_zero(b, T(1));
}

/// Returns the call by which a BLAS computes B := A⁻¹·B or B := A·B, if B is large enough for threads to pay,
/// and the call is safe.
template <BlasScalar T>
std::optional<BlasTriangle<T>> as_blas_triangle(Action action, const LocalMatrix<T>& a, Structure structure,
                                                const LocalMatrix<T>& b) {
  CATRSM_EXPECTS(detail::can_apply_triangle(a, structure, b));
  // Threads do not pay if B has fewer rows or columns than this. It is a rule of thumb.
  constexpr Index min_side_for_threads = 64;
  if (std::min(b.rows(), b.cols()) < min_side_for_threads) return std::nullopt;

  // A BLAS's B is column-major. If this B is not, the BLAS computes Bᵀ := Bᵀ·A⁻ᵀ or Bᵀ := Bᵀ·Aᵀ.
  const LocalMatrix<T> op_a = b.row_major ? a.transposed() : a;
  if (!has_op(op_a) || !sizes_fit_in<int>(as_factor(a.stored), as_factor(b.stored), b.stored))
    return std::nullopt;
  if (!is_safe_for_blas_triangle(action, a, structure, b)) return std::nullopt;

  const Structure as_stored = a.row_major ? structure.transposed() : structure;
  return BlasTriangle<T>{.on_the_left = !b.row_major,
                         .lower = as_stored.kind == Structure::lower,
                         .op = op_of(op_a),
                         .unit = structure.unit,
                         .a = a.stored,
                         .b = b.stored};
}

}  // namespace catrsm::detail
