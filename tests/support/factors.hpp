#pragma once

// Triangular factors of the kinds that users solve with.
//
// The factorizations are plain loops, because those compile far more quickly than Eigen's.

#include "numbers.hpp"

#include <cmath>
#include <functional>

namespace support {

/// Returns the n × n matrix that has `entry(i, j)` on and below its diagonal, and zeros above it.
inline Eigen::MatrixXd lower_of(Index n, const std::function<double(Index, Index)>& entry) {
  Eigen::MatrixXd a = Eigen::MatrixXd::Zero(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) a(i, j) = entry(i, j);
  }
  return a;
}

/// Returns L, where L·Lᵀ is the symmetric matrix whose lower triangle is that of `a`. Entries above the
/// diagonal are left as they are.
inline Eigen::MatrixXd cholesky_factor(Eigen::MatrixXd a) {
  const Index n = a.rows();
  for (Index j = 0; j < n; ++j) {
    for (Index k = 0; k < j; ++k) {
      const double factor = a(j, k);
      if (factor != 0) a.col(j).tail(n - j) -= factor * a.col(k).tail(n - j);
    }
    a.col(j).tail(n - j) /= std::sqrt(a(j, j));
  }
  return a;
}

/// Factors P·A = L·U with partial pivoting. Returns U, with L below its diagonal. L has a unit diagonal.
inline Eigen::MatrixXd lu_factors(Eigen::MatrixXd a) {
  const Index n = a.rows();
  for (Index j = 0; j < n; ++j) {
    Index pivot = 0;
    a.col(j).tail(n - j).cwiseAbs().maxCoeff(&pivot);
    a.row(j).swap(a.row(j + pivot));
    a.col(j).tail(n - j - 1) /= a(j, j);
    for (Index k = j + 1; k < n; ++k) a.col(k).tail(n - j - 1) -= a(j, k) * a.col(j).tail(n - j - 1);
  }
  return a;
}

/// Returns the R of A = Q·R, by Householder reflections.
inline Eigen::MatrixXd upper_factor_of_qr(Eigen::MatrixXd a) {
  const Index n = a.rows();
  for (Index j = 0; j + 1 < n; ++j) {
    Eigen::VectorXd v = a.col(j).tail(n - j);
    v[0] += std::copysign(v.norm(), v[0]);
    v.normalize();
    for (Index k = j; k < n; ++k) a.col(k).tail(n - j) -= 2 * v.dot(a.col(k).tail(n - j)) * v;
  }
  return a.triangularView<Eigen::Upper>();
}

/// Returns the Cholesky factor of the five-point Laplacian on a side × side mesh. That is the stiffness
/// matrix of a square membrane that is fixed at its edges.
inline Eigen::MatrixXd stiffness_factor(Index side) {
  return cholesky_factor(lower_of(side * side, [=](Index i, Index j) {
    if (i == j) return 4;
    const bool are_neighbours_in_a_column = i - j == side;
    const bool are_neighbours_in_a_row = i - j == 1 && i % side > 0;
    return are_neighbours_in_a_column || are_neighbours_in_a_row ? -1 : 0;
  }));
}

/// Returns the Cholesky factor of a Matérn covariance matrix, for n random points in a unit square. Its
/// smoothness is 3/2 and its length scale is √3/10, and 0.01 is added to its diagonal.
inline Eigen::MatrixXd matern_factor(Dice& dice, Index n) {
  const Eigen::MatrixXd points = dice.matrix(2, n);
  return cholesky_factor(lower_of(n, [&](Index i, Index j) {
    const double distance = 10 * (points.col(i) - points.col(j)).norm();
    return (1 + distance) * std::exp(-distance) + (i == j ? 0.01 : 0);
  }));
}

}  // namespace support
