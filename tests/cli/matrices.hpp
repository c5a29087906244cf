#pragma once

#include "folder.hpp"

#include <limits>

namespace cli_test {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

inline Matrix random_matrix(Eigen::Index rows, Eigen::Index cols, bool complex = false) {
  Matrix a = Matrix::Random(rows, cols);
  if (!complex) a.imag().setZero();
  return a;
}

/// A well-conditioned lower triangular matrix.
inline Matrix random_lower(Eigen::Index size, bool complex = false) {
  Matrix l = random_matrix(size, size, complex) / static_cast<double>(size + 1);
  l.diagonal().array() += 2;
  l.triangularView<Eigen::StrictlyUpper>().setZero();
  return l;
}

/// Any NaN fails.
inline bool agree(const Matrix& a, const Matrix& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && ((a - b).array().abs() <= 1e-12).all();
}

inline bool is_product(const Matrix& a, const Matrix& b, const Matrix& product) {
  return a.cols() == b.rows() && agree(a.lazyProduct(b), product);
}

/// Whether a summary has a ratio that LAPACK's tests would accept.
inline bool passes(const Json& summary) { return summary.at("ratio").get<double>() <= 30; }

}  // namespace cli_test
