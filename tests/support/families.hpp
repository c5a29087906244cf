#pragma once

// Lower triangles on which inverses go wrong.

#include "factors.hpp"
#include "residuals.hpp"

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

inline Eigen::VectorXd powers_of_two(Dice& dice, Index n, int most) {
  return Eigen::VectorXd::NullaryExpr(n, [&] { return std::ldexp(1.0, dice.between(-most, most)); });
}

inline Eigen::MatrixXd gaussian_kernel_factor(Index n, double jitter) {
  const Eigen::MatrixXd kernel = lower_of(n, [&](Index i, Index j) {
    const double distance = static_cast<double>(i - j) / static_cast<double>(n) / 0.1;
    return std::exp(-distance * distance / 2) + (i == j ? jitter : 0);
  });
  return cholesky_factor(kernel);
}

/// The identity, but for an ill-conditioned corner whose rows shrink by 16 each.
inline Eigen::MatrixXd graded_corner(Index n) {
  constexpr Index side = 32;
  const Eigen::MatrixXd kernel = Eigen::MatrixXd::NullaryExpr(side, side, [](Index i, Index j) {
    return std::exp(-std::pow(static_cast<double>(i - j) / 6.2, 2) / 2) + (i == j ? 1e-10 : 0);
  });
  const Eigen::MatrixXd r = upper_factor_of_qr(kernel);
  return lower_of(n, [&](Index i, Index j) {
    return i < side ? std::ldexp(r(j, i), static_cast<int>(-4 * i)) : (i == j ? 1 : 0);
  });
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
      {"easy, rows scaled by 2^±300", powers_of_two(dice, n, 300).asDiagonal() * easy},
      {"easy, columns scaled by 2^±300", easy * powers_of_two(dice, n, 300).asDiagonal()},
      {"easy, times 2^1020", 0x1p1020 * easy, 0x1p-30},
      {"easy, times 2^-1030", 0x1p-1030 * easy, 0x1p200},
      {"easy times 2^300, answers near underflow", 0x1p300 * easy, 0x1p-1023},
      {"unit, 0.7 below (n = 6), answers near overflow", 0.25 * unit_with(6, 0.7), 0x1.8p1023},
      {"terms overflow but the answer does not", two_by_two(1, 1, 1e-200), 1e200},
      {"terms overflow but the inverse does not", two_by_two(1e-200, 1e200, 1e200)},
      {"identity, with a graded corner", graded_corner(n)},
      {"bidiagonal, -0.01 below, answers from 1e200", bidiagonal(n, -0.01), 1e200},
  };
}

/// Right-hand sides whose solutions are random, constant, alternating, unit vectors or in [1, 2), then plain
/// ones.
inline Eigen::MatrixXd right_hand_sides(const Family& family) {
  const Index n = family.a.rows();
  Dice dice(8);
  Eigen::MatrixXd x = Eigen::MatrixXd::Zero(n, 21);
  x.leftCols(4) = dice.matrix(n, 4);
  x.col(4).setOnes();
  for (Index i = 0; i < n; ++i) x(i, 5) = i % 2 == 0 ? 0.7 : -0.7;
  for (Index j = 0; j < 14; ++j)
    x(j < 12 ? j * n / 12 : n / 3, 6 + j) = j == 0 ? 1 : 0.75 + dice.uniform() / 2;
  x.col(20) = dice.matrix(n, 1).array() + 1.5;
  Eigen::MatrixXd b(n, 26);
  b << precise_product(family.a, family.scale * x).cast<double>(), dice.matrix(n, 3),
      Eigen::VectorXd::Unit(n, n - 1), family.scale * Eigen::VectorXd::Unit(n, 0);
  return b;
}

/// A·X = B.
struct LinearSystem {
  Eigen::MatrixXd a;
  Eigen::MatrixXd b;

  /// With its rows and columns scaled by random powers of two, as far as A's entries stay in range.
  LinearSystem scaled(Dice& dice, int most) const {
    const Eigen::ArrayXXd sizes = (a.array() == 0).select(1, a.array().abs());
    const int room = 1000 - std::max(std::ilogb(sizes.maxCoeff()), -std::ilogb(sizes.minCoeff()));
    most = std::clamp(room / 2, 1, most);
    const Eigen::VectorXd rows = powers_of_two(dice, a.rows(), most);
    return {rows.asDiagonal() * a * powers_of_two(dice, a.rows(), most).asDiagonal(), rows.asDiagonal() * b};
  }
};

}  // namespace support
