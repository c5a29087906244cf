#pragma once

// The costs of the work that a rank does alone.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/plans/estimate.hpp>

#include <algorithm>

namespace catrsm::detail {

/// With `fill` of A's entries. A gemm copies its factors and passes over its result, which slows thin ones.
inline Estimate multiply_add_cost(const CostModel& model, Amount rows, Amount inner, Amount cols,
                                  Amount fill = 1) {
  constexpr Amount passes_a_column = Amount(1) / 256;
  const Amount passes = std::max<Amount>(1, inner * passes_a_column);
  return model.arithmetic(fill * rows * inner * cols) +
         model.copy(fill * rows * inner + inner * cols + passes * rows * cols / 2);
}

/// What the small triangles along a diagonal cost beyond their flops.
inline Estimate small_triangles_cost(const CostModel& model, Amount rows, Amount cols) {
  constexpr Amount fewest_columns = 32;
  return model.copy(rows * std::max(cols, fewest_columns) * 4);
}

inline Estimate apply_triangle_cost(const CostModel& model, Amount rows, Amount cols) {
  return multiply_add_cost(model, rows, rows, cols, 0.5) + small_triangles_cost(model, rows, cols);
}

inline Estimate invert_locally_cost(const CostModel& model, Amount rows) {
  return model.arithmetic(rows * rows * rows / 6) + model.copy(6 * rows * rows);
}

/// With `fill` of C's entries. The halving passes over A and B about twice more.
inline Estimate multiply_into_triangle_cost(const CostModel& model, Amount rows, Amount inner, Amount cols,
                                            Amount fill) {
  return fill * multiply_add_cost(model, rows, inner, cols) + model.copy(2 * inner * std::min(rows, cols));
}

inline Estimate factor_locally_cost(const CostModel& model, Amount rows) {
  return model.arithmetic(rows * rows * rows / 6) + model.copy(7 * rows * rows);
}

}  // namespace catrsm::detail
