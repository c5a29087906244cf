#pragma once

// Lower triangles on which inverses go wrong, and LAPACK's test ratios in long double.

#include "numbers.hpp"

#include <Eigen/Cholesky>

#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace support {

struct Family {
  std::string name;
  Eigen::MatrixXd a;
  /// Multiplies the solutions that are tried, to keep the right-hand sides in range, or to take them to its
  /// end.
  double scale = 1;
};

inline Eigen::MatrixXd lower_of(Index n, const std::function<double(Index, Index)>& entry) {
  Eigen::MatrixXd a = Eigen::MatrixXd::Zero(n, n);
  for (Index j = 0; j < n; ++j) {
    for (Index i = j; i < n; ++i) a(i, j) = entry(i, j);
  }
  return a;
}

inline Eigen::MatrixXd gaussian_kernel_factor(Index n, double jitter) {
  const Eigen::MatrixXd kernel = lower_of(n, [&](Index i, Index j) {
    const double distance = static_cast<double>(i - j) / static_cast<double>(n) / 0.1;
    return std::exp(-distance * distance / 2) + (i == j ? jitter : 0);
  });
  return kernel.llt().matrixL();
}

inline std::vector<Family> families(Index n) {
  Dice dice(7);
  const auto size = static_cast<double>(n);
  const Eigen::MatrixXd easy = dice.easy(n).triangularView<Eigen::Lower>();
  const Eigen::MatrixXd kernel = gaussian_kernel_factor(n, 1e-10);
  const auto unit_with = [](Index order, double below) {
    return lower_of(order, [=](Index i, Index j) { return i == j ? 1 : below; });
  };
  const auto bidiagonal = [](Index order, double below) {
    return lower_of(order, [=](Index i, Index j) { return i == j ? 1 : (i == j + 1 ? below : 0); });
  };
  const auto planted = [&](const Eigen::MatrixXd& block) {
    Eigen::MatrixXd a = easy;
    a.block(n / 3, n / 3, block.rows(), block.cols()) = block;
    return a;
  };
  const auto powers = [&](int most) {
    return Eigen::VectorXd(
        Eigen::VectorXd::NullaryExpr(n, [&] { return std::ldexp(1.0, dice.between(-most, most)); }));
  };
  const auto two_by_two = [](double a11, double a21, double a22) {
    return Eigen::MatrixXd(Eigen::Matrix2d{{a11, 0}, {a21, a22}});
  };
  Eigen::MatrixXd masked = 1e-12 * kernel;
  masked(0, 0) = 1;
  Eigen::MatrixXd heavy_row = kernel;
  heavy_row.row(n - 1).setConstant(1e9);

  return {
      {"easy", easy},
      {"Gaussian kernel factor, jitter 1e-10", kernel},
      {"Gaussian kernel factor, jitter 1e-5", gaussian_kernel_factor(n, 1e-5)},
      {"unit, -0.9 below (n = 64)", unit_with(64, -0.9)},
      {"normal entries (n = 128)", lower_of(128, [&](Index, Index) { return dice.normal(); })},
      {"bidiagonal, -2^600 below (n = 3)", bidiagonal(3, -0x1p600)},
      {"bidiagonal, -1.01 below", bidiagonal(n, -1.01)},
      {"unit, 0.9 below", unit_with(n, 0.9)},
      {"unit, 14/n below", unit_with(n, 14 / size)},
      {"unit, 100/n below", unit_with(n, 100 / size)},
      {"unit, -2/n below", unit_with(n, -2 / size)},
      {"unit, uniform below", lower_of(n, [&](Index i, Index j) { return i == j ? 1 : dice.uniform() / 2; })},
      {"Kahan's", lower_of(n, [](Index i, Index j) { return std::pow(0.98, j) * (i == j ? 1 : -0.199); })},
      {"Hilbert's triangle",
       lower_of(n, [](Index i, Index j) { return 1 / static_cast<double>(i + j + 1); })},
      {"easy, with a bad 8 x 8 block", planted(unit_with(8, -30.3))},
      {"easy, with one tiny pivot", planted(Eigen::MatrixXd::Constant(1, 1, 1e-13))},
      {"tiny kernel factor beside a 1", masked},
      {"kernel factor with a heavy last row", heavy_row},
      {"easy, rows scaled by 2^±300", powers(300).asDiagonal() * easy},
      {"easy, columns scaled by 2^±300", easy * powers(300).asDiagonal()},
      {"easy, times 2^1020", 0x1p1020 * easy, 0x1p-30},
      {"easy, times 2^-1030", 0x1p-1030 * easy, 0x1p200},
      {"easy times 2^300, answers near underflow", 0x1p300 * easy, 0x1p-1023},
      {"unit, 0.7 below (n = 6), answers near overflow", 0.25 * unit_with(6, 0.7), 0x1.8p1023},
      {"terms overflow but the answer does not", two_by_two(1, 1, 1e-200), 1e200},
      {"terms overflow but the inverse does not", two_by_two(1e-200, 1e200, 1e200)},
  };
}

using Precise = Eigen::MatrixX<long double>;

inline Precise precise_product(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x) {
  Precise product = Precise::Zero(a.rows(), x.cols());
  for (Index col = 0; col < x.cols(); ++col) {
    for (Index j = 0; j < a.cols(); ++j) {
      const long double factor = x(j, col);
      for (Index i = j; factor != 0 && i < a.rows(); ++i) product(i, col) += a(i, j) * factor;
    }
  }
  return product;
}

inline Eigen::ArrayX<long double> column_norms(const Precise& a) {
  return a.cwiseAbs().colwise().sum().transpose();
}

/// Right-hand sides whose solutions are random, constant, alternating or unit vectors, then plain ones.
inline Eigen::MatrixXd right_hand_sides(const Family& family) {
  const Index n = family.a.rows();
  Dice dice(8);
  Eigen::MatrixXd x = Eigen::MatrixXd::Zero(n, 20);
  x.leftCols(4) = dice.matrix(n, 4);
  x.col(4).setOnes();
  for (Index i = 0; i < n; ++i) x(i, 5) = i % 2 == 0 ? 0.7 : -0.7;
  for (Index j = 0; j < 14; ++j)
    x(j < 12 ? j * n / 12 : n / 3, 6 + j) = j == 0 ? 1 : 0.75 + dice.uniform() / 2;
  Eigen::MatrixXd b(n, 24);
  b << precise_product(family.a, family.scale * x).cast<double>(), dice.matrix(n, 3),
      Eigen::VectorXd::Unit(n, n - 1);
  return b;
}

inline Eigen::MatrixXd plain_substitution(const Eigen::MatrixXd& a, Eigen::MatrixXd x) {
  for (Index col = 0; col < x.cols(); ++col) {
    for (Index j = 0; j < a.rows(); ++j) {
      x(j, col) /= a(j, j);
      for (Index i = j + 1; i < a.rows(); ++i) x(i, col) -= a(i, j) * x(j, col);
    }
  }
  return x;
}

/// ‖b − Lx‖₁ / (‖L‖₁·‖x‖₁·2⁻⁵³) for each column.
inline Eigen::ArrayXd solve_ratios(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x,
                                   const Eigen::MatrixXd& b) {
  const auto residuals = column_norms(b.cast<long double>() - precise_product(a, x));
  const long double unit = column_norms(a.cast<long double>()).maxCoeff() * 0x1p-53L;
  return (residuals == 0).select(0, residuals / column_norms(x.cast<long double>()) / unit).cast<double>();
}

/// The worst ratio among the columns that plain substitution gets right. NaN counts as infinite.
inline double worst_ratio(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x, const Eigen::MatrixXd& b) {
  const Eigen::ArrayXd found = solve_ratios(a, x, b);
  const Eigen::ArrayXd ranked = found.isNaN().select(std::numeric_limits<double>::infinity(), found);
  return (solve_ratios(a, plain_substitution(a, b), b) <= 30).select(ranked, 0).maxCoeff();
}

/// ‖L·X − I‖₁ / (n·‖L‖₁·‖X‖₁·2⁻⁵³).
inline double inverse_ratio(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x) {
  if (!x.allFinite()) return std::numeric_limits<double>::infinity();
  const auto norm = [](const Precise& m) { return column_norms(m).maxCoeff(); };
  return static_cast<double>(
      norm(precise_product(a, x) - Precise::Identity(a.rows(), a.rows())) /
      (a.rows() * norm(a.cast<long double>()) * norm(x.cast<long double>()) * 0x1p-53L));
}

inline bool inverse_is_representable(const Eigen::MatrixXd& a) {
  Precise x = Precise::Identity(a.rows(), a.rows());
  for (Index j = 0; j < a.rows(); ++j) {
    x.row(j) /= a(j, j);
    for (Index i = j + 1; i < a.rows(); ++i)
      x.row(i).head(j + 1) -= static_cast<long double>(a(i, j)) * x.row(j).head(j + 1);
  }
  return x.cast<double>().allFinite();
}

}  // namespace support
