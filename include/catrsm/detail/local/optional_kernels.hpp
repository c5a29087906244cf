#pragma once

// The members that kernels may have besides `multiply_add`.
//
// Each takes over some work that catrsm would otherwise reduce to calls of `multiply_add`. It may decline, by
// returning false or nothing, and must then leave its operands as they were. Kernels that lack a member are
// treated as if it always declined. PackedKernels has them all, and BlasKernels has the first two.
//
// The operands are never empty. They may be stored by rows, and any that is only read may be conjugated.

#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>

#include <memory>
#include <optional>

namespace catrsm::detail {

/// Calls the optional members that `kernels` have for the scalar T.
template <class T, class Kernels>
struct OptionalKernels {
  const Kernels& kernels;

  /// Computes C += α·A·B, for the entries that C stores. Either of A and C may be a piece of a triangle. An
  /// infinity or a NaN must reach only the entries that depend on it.
  bool try_multiply_add(const T& alpha, const LocalPiece<T>& a, const LocalMatrix<T>& b,
                        const LocalPiece<T>& c, SummationOrder order) const {
    if constexpr (requires { kernels.try_multiply_add(alpha, a, b, c, order); })
      return kernels.try_multiply_add(alpha, a, b, c, order);
    return false;
  }

  /// Computes B := A⁻¹·B or B := A·B, for a triangle A. If it declines, it is asked again for each half of A.
  bool try_apply_triangle(Action action, const LocalMatrix<T>& a, Structure structure,
                          const LocalMatrix<T>& b) const {
    if constexpr (requires { kernels.try_apply_triangle(action, a, structure, b); })
      return kernels.try_apply_triangle(action, a, structure, b);
    return false;
  }

  /// Overwrites a triangle A with the solution X of A·X = I. If it declines, it is asked again for each half.
  bool try_invert(const LocalMatrix<T>& a, Structure structure) const {
    if constexpr (requires { kernels.try_invert(a, structure); }) return kernels.try_invert(a, structure);
    return false;
  }

  /// Overwrites a lower triangle with its Cholesky factor, and returns the number of positive pivots before
  /// the first that is not. If it declines, it is asked again for each half.
  std::optional<Index> try_factor(const LocalMatrix<T>& a) const {
    if constexpr (requires { kernels.try_factor(a); }) return kernels.try_factor(a);
    return std::nullopt;
  }

  /// Returns a copy that will speed up the products in which this piece, or a block of it, is that factor.
  /// The caller hands it back through LocalMatrix::packed.
  std::unique_ptr<const PackedCopy> try_pack(const LocalPiece<T>& a, Factor factor) const {
    if constexpr (requires { kernels.try_pack(a, factor); }) return kernels.try_pack(a, factor);
    return nullptr;
  }
};

}  // namespace catrsm::detail
