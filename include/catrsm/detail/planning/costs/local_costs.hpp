#pragma once

// The costs of the work that a rank does alone. Each is its flops at the speed of a large gemm, plus copies
// that stand for whatever makes it slower than that.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Prices `multiply_add` (local/local_product.hpp), for an A of rows × inner and a B of inner × cols. Only
/// `fraction` of A's entries are stored.
///
/// A gemm packs both factors and passes over its result, which is what makes a thin product slow.
inline Estimate multiply_add_cost(const CostModel& model, Amount rows, Amount inner, Amount cols,
                                  Amount fraction = 1) {
  // It passes over C once for every 256 columns of A, and a pass costs half as much as a copy.
  constexpr Amount passes_per_column = Amount(1) / 256;
  const Amount passes = std::max<Amount>(1, inner * passes_per_column);
  return model.arithmetic(fraction * rows * inner * cols) +
         model.copy(fraction * rows * inner + inner * cols + passes * rows * cols / 2);
}

/// Prices what the small triangles along a diagonal (local/small_triangle.hpp) cost beyond their flops, when
/// they are applied to a matrix of rows × cols.
inline Estimate small_triangles_cost(const CostModel& model, Amount rows, Amount cols) {
  constexpr Amount fewest_columns = 32;  // Fewer columns than this take no less time.
  constexpr Amount copies_per_entry = 4;
  return model.copy(rows * std::max(cols, fewest_columns) * copies_per_entry);
}

/// Prices `apply_triangle` (local/local_triangle.hpp): a triangular solve or product, for a B of rows × cols.
inline Estimate apply_triangle_cost(const CostModel& model, Amount rows, Amount cols) {
  return multiply_add_cost(model, rows, rows, cols, triangle_fraction) +
         small_triangles_cost(model, rows, cols);
}

/// Prices `invert_locally` (local/local_triangle.hpp), which takes n³/6 multiply-adds.
inline Estimate invert_locally_cost(const CostModel& model, Amount n) {
  constexpr Amount copies_per_entry = 6;
  return model.arithmetic(n * n * n / 6) + model.copy(copies_per_entry * n * n);
}

/// Prices `factor_locally` (local/local_cholesky.hpp), which takes n³/6 multiply-adds.
inline Estimate factor_locally_cost(const CostModel& model, Amount n) {
  constexpr Amount copies_per_entry = 7;
  return model.arithmetic(n * n * n / 6) + model.copy(copies_per_entry * n * n);
}

/// Prices `multiply_into_piece` (local/piece_product.hpp), for an A of rows × inner and a B of inner × cols.
/// Only `fraction` of C's entries are computed.
inline Estimate multiply_into_triangle_cost(const CostModel& model, Amount rows, Amount inner, Amount cols,
                                            Amount fraction) {
  // It halves C recursively, and the smaller products pack their parts of the factors anew.
  constexpr Amount extra_passes = 2;
  return fraction * multiply_add_cost(model, rows, inner, cols) +
         model.copy(extra_passes * inner * std::min(rows, cols));
}

}  // namespace catrsm::detail
