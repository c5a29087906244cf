#pragma once

// Checks an answer by its residual, on one rank, as LAPACK's tests do.

#include "call.hpp"

#include <optional>

namespace catrsm::cli {

/// Makes `a` the triangular matrix that the call takes it for: zeros in the other triangle, and ones on a
/// unit diagonal.
template <class T>
void keep_triangle(const Call& call, Eigen::MatrixX<T>& a) {
  if (call.half == Half::lower) a.template triangularView<Eigen::StrictlyUpper>().setZero();
  if (call.half == Half::upper) a.template triangularView<Eigen::StrictlyLower>().setZero();
  if (call.diagonal == Diagonal::unit) a.diagonal().setOnes();
}

/// How nearly an answer satisfies its equation.
struct Residual {
  /// The residual, relative to what rounding errors explain. For a solve it is the worst ‖b − A·x‖₁ /
  /// (‖A‖₁·‖x‖₁·ε) over the columns, and docs/command-line.md has the formulas for the rest.
  double ratio = 0;
  std::optional<double> norm{};  ///< For a fit, this is the Frobenius norm of B − A·X.
};

/// Returns the residual of a call's answer. T is `double` or `Complex`.
template <class T>
Residual residual_of(const Call& call, Operands<T> operands, Eigen::MatrixX<T> answer);

}  // namespace catrsm::cli
