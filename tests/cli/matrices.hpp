#pragma once

// Random matrices for the tests of the catrsm program, and checks of its answers.

#include "folder.hpp"

#include <limits>

namespace cli_test {

inline constexpr double not_a_number = std::numeric_limits<double>::quiet_NaN();

/// Whether a random matrix has an imaginary part.
enum class Field { real, complex };

inline Matrix random_matrix(Eigen::Index rows, Eigen::Index cols, Field field = Field::real) {
  Matrix a = Matrix::Random(rows, cols);
  if (field == Field::real) a.imag().setZero();
  return a;
}

/// Returns a well-conditioned lower triangular matrix.
inline Matrix random_lower(Eigen::Index size, Field field = Field::real) {
  Matrix l = random_matrix(size, size, field) / static_cast<double>(size + 1);
  l.diagonal().array() += 2;
  l.triangularView<Eigen::StrictlyUpper>().setZero();
  return l;
}

/// Returns whether two matrices have the same shape, and entries within 10⁻¹² of each other. A NaN in either
/// makes them unequal.
inline bool nearly_equal(const Matrix& a, const Matrix& b) {
  return a.rows() == b.rows() && a.cols() == b.cols() && ((a - b).array().abs() <= 1e-12).all();
}

/// Returns whether A·B is nearly equal to `product`.
inline bool is_product(const Matrix& a, const Matrix& b, const Matrix& product) {
  return a.cols() == b.rows() && nearly_equal(a.lazyProduct(b), product);
}

/// Returns whether the residual ratio in a summary is at most 30, which is the threshold of LAPACK's tests.
inline bool has_small_residual(const Json& summary) { return summary.at("ratio").get<double>() <= 30; }

}  // namespace cli_test
