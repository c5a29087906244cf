#pragma once

// The triangles that factorizations give, by plain loops, which are far quicker to compile than Eigen's.

#include "numbers.hpp"

#include <cmath>
#include <functional>

namespace support {

inline Eigen::MatrixXd lower_of(Index n, const std::function<double(Index, Index)>& entry) {
  Eigen::MatrixXd a = Eigen::MatrixXd::Zero(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) a(i, j) = entry(i, j);
  }
  return a;
}

/// Of the symmetric matrix that has this lower triangle.
inline Eigen::MatrixXd cholesky_factor(Eigen::MatrixXd a) {
  const Index n = a.rows();
  for (Index j = 0; j < n; ++j) {
    for (Index k = 0; k < j; ++k) {
      if (const double factor = a(j, k); factor != 0) a.col(j).tail(n - j) -= factor * a.col(k).tail(n - j);
    }
    a.col(j).tail(n - j) /= std::sqrt(a(j, j));
  }
  return a;
}

/// L and U in one matrix, with partial pivoting.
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

/// By Householder's reflections.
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

/// Of a square membrane that is fixed at its edges, with `side`² nodes.
inline Eigen::MatrixXd stiffness_factor(Index side) {
  return cholesky_factor(lower_of(side * side, [=](Index i, Index j) {
    return i == j ? 4 : (i - j == side || (i - j == 1 && i % side > 0) ? -1 : 0);
  }));
}

/// With smoothness 3/2, on random points in a square.
inline Eigen::MatrixXd matern_factor(Dice& dice, Index n) {
  const Eigen::MatrixXd points = dice.matrix(2, n);
  return cholesky_factor(lower_of(n, [&](Index i, Index j) {
    const double distance = 10 * (points.col(i) - points.col(j)).norm();
    return (1 + distance) * std::exp(-distance) + (i == j ? 0.01 : 0);
  }));
}

}  // namespace support
