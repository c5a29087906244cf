#pragma once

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

/// The residual of an answer in units of what rounding explains, as docs/command-line.md defines it.
/// T is `double` or `Complex`.
template <class T>
double residual_ratio(const Call& call, Operands<T> operands, Eigen::MatrixX<T> answer);

}  // namespace catrsm::cli
