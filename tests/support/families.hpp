#pragma once

// A collection of lower triangles, most of which make a solve through an explicit inverse go wrong.
//
// Some are ill conditioned, some are badly scaled, and some lie near an end of the range of double. Their
// names label the rows of the table in docs/accuracy.md.

#include "factors.hpp"
#include "residuals.hpp"

#include <cmath>
#include <functional>
#include <string>
#include <vector>

namespace support {

/// A named lower triangle.
struct Family {
  std::string name;
  Eigen::MatrixXd a;
  /// A factor for the solutions that are tried. It keeps the right-hand sides in range, or else takes the
  /// problem close to overflow or underflow on purpose.
  double scale = 1;
};

/// Returns n random powers of two, whose exponents lie within ±largest_exponent.
inline Eigen::VectorXd powers_of_two(Dice& dice, Index n, int largest_exponent) {
  return Eigen::VectorXd::NullaryExpr(
      n, [&] { return std::ldexp(1.0, dice.between(-largest_exponent, largest_exponent)); });
}

/// Returns the Cholesky factor of a Gaussian kernel matrix on n evenly spaced points in [0, 1). The less
/// `jitter` is added to the diagonal, the worse its condition is.
inline Eigen::MatrixXd gaussian_kernel_factor(Index n, double jitter) {
  constexpr double length_scale = 0.1;
  const Eigen::MatrixXd kernel = lower_of(n, [&](Index i, Index j) {
    const double distance = static_cast<double>(i - j) / static_cast<double>(n) / length_scale;
    return std::exp(-distance * distance / 2) + (i == j ? jitter : 0);
  });
  return cholesky_factor(kernel);
}

/// Returns the identity, but with an ill-conditioned leading block. That block is the Rᵀ of a Gaussian kernel
/// matrix's QR factorization, with row i divided by 16ⁱ.
inline Eigen::MatrixXd graded_corner(Index n) {
  constexpr Index side = 32;
  constexpr double length_scale = 6.2;
  constexpr double jitter = 1e-10;
  const Eigen::MatrixXd kernel = Eigen::MatrixXd::NullaryExpr(side, side, [=](Index i, Index j) {
    return std::exp(-std::pow(static_cast<double>(i - j) / length_scale, 2) / 2) + (i == j ? jitter : 0);
  });
  const Eigen::MatrixXd r = upper_factor_of_qr(kernel);
  return lower_of(n, [&](Index i, Index j) {
    if (i < side) return std::ldexp(r(j, i), static_cast<int>(-4 * i));
    return i == j ? 1.0 : 0.0;
  });
}

/// Returns the whole collection. The triangles have order n, except for the 2 × 2 ones and those whose names
/// give another order.
inline std::vector<Family> families(Index n) {
  Dice dice(7);
  const auto size = static_cast<double>(n);
  const Eigen::MatrixXd easy = dice.easy(n).triangularView<Eigen::Lower>();
  const Eigen::MatrixXd kernel = gaussian_kernel_factor(n, 1e-10);
  const auto unit_with = [](Index order, double below) {
    return lower_of(order, [=](Index i, Index j) { return i == j ? 1 : below; });
  };
  const auto bidiagonal = [](Index order, double below) {
    return lower_of(order, [=](Index i, Index j) {
      if (i == j) return 1.0;
      return i == j + 1 ? below : 0.0;
    });
  };
  const auto easy_with_block = [&](const Eigen::MatrixXd& block) {
    Eigen::MatrixXd a = easy;
    a.block(n / 3, n / 3, block.rows(), block.cols()) = block;
    return a;
  };
  const auto two_by_two = [](double a11, double a21, double a22) {
    return Eigen::MatrixXd(Eigen::Matrix2d{{a11, 0}, {a21, a22}});
  };
  Eigen::MatrixXd tiny_beside_one = 1e-12 * kernel;
  tiny_beside_one(0, 0) = 1;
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
      {"easy, with a bad 8 x 8 block", easy_with_block(unit_with(8, -30.3))},
      {"easy, with one tiny pivot", easy_with_block(Eigen::MatrixXd::Constant(1, 1, 1e-13))},
      {"tiny kernel factor beside a 1", tiny_beside_one},
      {"kernel factor with a heavy last row", heavy_row},
      {"easy, rows scaled by 2^±300", powers_of_two(dice, n, 300).asDiagonal() * easy},
      {"easy, columns scaled by 2^±300", easy * powers_of_two(dice, n, 300).asDiagonal()},
      {"easy, times 2^1020", 0x1p1020 * easy, 0x1p-30},
      {"easy, times 2^-1030", 0x1p-1030 * easy, 0x1p200},
      {"easy times 2^300, answers near underflow", 0x1p300 * easy, 0x1p-1023},
      {"(unit, 0.7 below)/4 (n = 6), answers near overflow", 0.25 * unit_with(6, 0.7), 0x1.8p1023},
      {"terms overflow but the answer does not", two_by_two(1, 1, 1e-200), 1e200},
      {"terms overflow but the inverse does not", two_by_two(1e-200, 1e200, 1e200)},
      {"identity, with a graded corner", graded_corner(n)},
      {"bidiagonal, -0.01 below, answers from 1e200", bidiagonal(n, -0.01), 1e200},
  };
}

/// Returns 26 right-hand sides for a family. The first 21 are A·x for chosen solutions x, since an inverse
/// errs most where the terms of A⁻¹·b cancel. The last 5 are chosen directly.
inline Eigen::MatrixXd right_hand_sides(const Family& family) {
  const Index n = family.a.rows();
  Dice dice(8);
  Eigen::MatrixXd x = Eigen::MatrixXd::Zero(n, 21);

  // Solutions 0 to 3 are random, 4 is constant, and 5 alternates in sign.
  x.leftCols(4) = dice.matrix(n, 4);
  x.col(4).setOnes();
  for (Index i = 0; i < n; ++i) x(i, 5) = i % 2 == 0 ? 0.7 : -0.7;

  // Solutions 6 to 19 have one nonzero each. Twelve are spread evenly over the rows, and two more are in row
  // n/3, where some families have their bad block.
  for (Index j = 0; j < 14; ++j) {
    const Index row = j < 12 ? j * n / 12 : n / 3;
    x(row, 6 + j) = j == 0 ? 1 : 0.75 + dice.uniform() / 2;
  }

  // Solution 20 has all its entries in [1, 2).
  x.col(20) = dice.matrix(n, 1).array() + 1.5;

  // The other right-hand sides are three random ones, the unit vector eₙ, and a multiple of e₁.
  Eigen::MatrixXd b(n, 26);
  b << precise_product(family.a, family.scale * x).cast<double>(), dice.matrix(n, 3),
      Eigen::VectorXd::Unit(n, n - 1), family.scale * Eigen::VectorXd::Unit(n, 0);
  return b;
}

/// The system A·X = B, where A is lower triangular.
struct LinearSystem {
  Eigen::MatrixXd a;
  Eigen::MatrixXd b;

  /// Returns the system (R·A·C)·Y = R·B, where R and C are diagonal matrices of random powers of two. Their
  /// exponents lie within ±largest_exponent, or a narrower range if that would take A's entries past 2^±1000.
  LinearSystem scaled(Dice& dice, int largest_exponent) const {
    const Eigen::ArrayXXd magnitudes = (a.array() == 0).select(1, a.array().abs());
    const int exponent_of_a = std::max(std::ilogb(magnitudes.maxCoeff()), -std::ilogb(magnitudes.minCoeff()));
    const int room = 1000 - exponent_of_a;
    const int exponent = std::clamp(room / 2, 1, largest_exponent);
    const Eigen::VectorXd r = powers_of_two(dice, a.rows(), exponent);
    const Eigen::VectorXd c = powers_of_two(dice, a.rows(), exponent);
    return {r.asDiagonal() * a * c.asDiagonal(), r.asDiagonal() * b};
  }
};

}  // namespace support
