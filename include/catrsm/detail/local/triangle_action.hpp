#pragma once

// What the local triangular routines share: the choice between a solve and a product, and the conditions that
// their operands must meet.

#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>

namespace catrsm::detail {

/// Says what it means to apply a triangle A to a matrix B.
enum class Action {
  solve,     ///< B := A⁻¹·B, as trsm does.
  multiply,  ///< B := A·B, as trmm does.
};

/// Returns whether A is a square triangle with its diagonal from corner to corner. A 1 × 1 matrix is one even
/// if its structure is `full`.
template <class T>
bool is_square_triangle(const LocalMatrix<T>& a, Structure structure) {
  return a.rows() == a.cols() && structure.shift == 0 && (structure.kind != Structure::full || a.rows() <= 1);
}

/// Returns whether A is an n × n triangle, and B has n rows and can be overwritten.
template <class T>
bool can_apply_triangle(const LocalMatrix<T>& a, Structure structure, const LocalMatrix<T>& b) {
  return detail::is_square_triangle(a, structure) && b.rows() == a.rows() && !b.conjugated;
}

}  // namespace catrsm::detail
