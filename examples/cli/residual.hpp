#pragma once

// Checks an answer by its residual, on one rank, as LAPACK's tests do.

#include "call.hpp"

namespace catrsm::cli {

/// Makes `a` the triangular matrix that the call takes it for: zeros in the other triangle, and ones on a
/// unit diagonal.
template <class T>
void keep_triangle(const Call& call, Eigen::MatrixX<T>& a) {
  if (call.half == Half::lower) a.template triangularView<Eigen::StrictlyUpper>().setZero();
  if (call.half == Half::upper) a.template triangularView<Eigen::StrictlyLower>().setZero();
  if (call.diagonal == Diagonal::unit) a.diagonal().setOnes();
}

/// Returns the residual of an answer, relative to what rounding errors explain. For a solve it is the worst
/// ‖b − A·x‖₁ / (‖A‖₁·‖x‖₁·ε) over the columns, and docs/command-line.md has the formulas for the rest.
/// T is `double` or `Complex`.
template <class T>
double residual_ratio(const Call& call, Operands<T> operands, Eigen::MatrixX<T> answer);

}  // namespace catrsm::cli
