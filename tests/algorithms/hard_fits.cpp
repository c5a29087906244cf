// Tests that qr and least_squares are as accurate as Householder's QR, on matrices that are ill conditioned,
// of lower rank, or near overflow and underflow.

#include "../support/qr_trials.hpp"
#include "../support/thrown.hpp"
#include "../support/uneven_rounding.hpp"

#include <Eigen/QR>

#include <cmath>
#include <limits>

namespace {
using namespace support;
using Eigen::MatrixXd;

constexpr double double_epsilon = std::numeric_limits<double>::epsilon();

/// These ask six ranks for a replicated Gram matrix, and for one on the grid whose solves use inverses.
const std::array both_layouts{Options{.cube = Cube{1, 6, 1}},
                              Options{.algorithm = Algorithm::iterative, .block = 8, .cube = Cube{2, 1, 3}}};

MatrixXd orthonormal_columns(Dice& dice, Index rows, Index cols) {
  return dice.matrix(rows, cols).householderQr().householderQ() * MatrixXd::Identity(rows, cols);
}

/// How the singular values lie between 1 and 1/κ. These are the first three modes of LAPACK's test matrices.
enum class Spectrum { one_large, one_small, geometric };
constexpr std::array all_spectra{Spectrum::one_large, Spectrum::one_small, Spectrum::geometric};

/// Returns U·Σ·Vᵀ, for a random V.
MatrixXd with_condition(Dice& dice, const MatrixXd& u, double condition, Spectrum spectrum) {
  const Index n = u.cols();
  const auto singular_value = [&](Index i) {
    if (spectrum == Spectrum::one_large) return i == 0 ? 1 : 1 / condition;
    if (spectrum == Spectrum::one_small) return i == n - 1 ? 1 / condition : 1;
    return std::pow(condition, -static_cast<double>(i) / static_cast<double>(n - 1));
  };
  return u * Eigen::VectorXd::NullaryExpr(n, singular_value).asDiagonal() * orthonormal_columns(dice, n, n);
}

struct QrFactors {
  MatrixXd q;
  MatrixXd r;
  QrReport report;
};

/// Factors on six simulated ranks. If `is_uneven`, they round in different directions.
QrFactors qr_of(const MatrixXd& whole, const Options& options, bool is_uneven = false) {
  QrFactors factors;
  simulate(6, [&](const Simulated& world) {
    auto a = scatter(Grid{world}, whole, BlockCyclic{4});
    auto r = zeros<double>(a.grid(), a.cols(), a.cols());
    const std::optional<UnevenRoundingMode> mode =
        is_uneven ? std::make_optional<UnevenRoundingMode>(world.rank()) : std::nullopt;
    const QrReport report = qr(a, upper(r), options);
    const QrFactors mine{gather(a), gather(r), report};
    if (world.rank() == 0) factors = mine;
  });
  return factors;
}

/// Fits likewise.
MatrixXd fit_of(const MatrixXd& a, const MatrixXd& b, const Options& options, bool is_uneven = false) {
  MatrixXd answer;
  simulate(6, [&](const Simulated& world) {
    const Grid grid{world};
    auto x = zeros<double>(grid, a.cols(), b.cols());
    const std::optional<UnevenRoundingMode> mode =
        is_uneven ? std::make_optional<UnevenRoundingMode>(world.rank()) : std::nullopt;
    least_squares(scatter(grid, a), scatter(grid, b), x, options);
    const MatrixXd mine = gather(x);
    if (world.rank() == 0) answer = mine;
  });
  return answer;
}

void check_factors(const MatrixXd& a, const QrFactors& found) {
  CHECK(orthogonality_ratio<double>(found.q) <= most_ratio);
  CHECK(qr_ratio<double>(a, found.q, found.r) <= most_ratio);
}

/// Returns the best fit, or the solution of least norm, by Eigen's Householder QR in the scalar T.
template <class T>
Eigen::MatrixX<T> householder_solution(const Eigen::MatrixX<T>& a, const Eigen::MatrixX<T>& b) {
  using Whole = Eigen::MatrixX<T>;
  if (a.rows() >= a.cols()) return a.householderQr().solve(b);
  return Eigen::HouseholderQR<Whole>(Whole(a.transpose())).transpose().solve(b);
}

/// Checks that X is within ten times the error of Householder's QR, or within κ·ε. The errors are taken over
/// all of X, because that of one column varies tenfold by chance.
void check_fit(const MatrixXd& a, const MatrixXd& b, const MatrixXd& x, double condition) {
  const auto exact = householder_solution<long double>(a.cast<long double>(), b.cast<long double>());
  const auto error_of = [&](const MatrixXd& found) {
    return static_cast<double>((found.cast<long double>() - exact).norm() / exact.norm());
  };
  CHECK(error_of(x) <= std::max(10 * error_of(householder_solution(a, b)), condition * double_epsilon));
}

TEST_SUITE("hard fits") {
  TEST_CASE("Q is orthonormal and Q·R is A, for conditions from 1 to 1/(100·ε)") {
    Dice dice(1);
    for (const auto& [m, n] : {std::pair{400, 30}, {40, 40}, {5, 2}}) {
      for (const double condition :
           {1.0, 1.3, 2.0, 1e2, 1e5, 1e7, 1e8, 1e9, 1e11, 1e13, 0.01 / double_epsilon}) {
        for (const Spectrum spectrum : all_spectra) {
          INFO(m, " x ", n, ", condition ", condition, ", spectrum ", static_cast<int>(spectrum));
          const MatrixXd a = with_condition(dice, orthonormal_columns(dice, m, n), condition, spectrum);
          for (const Options& options : both_layouts) check_factors(a, qr_of(a, options));
        }
      }
    }
  }

  TEST_CASE("the number of passes grows with the condition") {
    Dice dice(2);
    for (const auto& [condition, passes] : {std::pair{1.3, 1}, {10.0, 2}, {1e6, 2}, {1e10, 3}}) {
      const MatrixXd a =
          with_condition(dice, orthonormal_columns(dice, 200, 20), condition, Spectrum::geometric);
      for (const Options& options : both_layouts) {
        const QrReport report = qr_of(a, options).report;
        CHECK(report.passes == passes);
        CHECK(report.gram_is_replicated == (options.cube == Cube{1, 6, 1}));
      }
    }
  }

  TEST_CASE(
      "fits with small and large residuals, and solutions of least norm, are as accurate as Householder's") {
    Dice dice(3);
    constexpr Index m = 200;
    constexpr Index n = 20;
    constexpr Index k = 8;
    for (const double condition : {1.0, 1.4, 2.0, 7.0, 1e5, 1e8, 1e11, 1e13}) {
      for (const Spectrum spectrum : all_spectra) {
        INFO("condition ", condition, ", spectrum ", static_cast<int>(spectrum));
        const MatrixXd u = orthonormal_columns(dice, m, n + k);
        const MatrixXd a = with_condition(dice, u.leftCols(n), condition, spectrum);
        for (const Options& options : both_layouts) {
          for (const double residual : {0.0, 1e-8, 1.0}) {
            CAPTURE(residual);
            const MatrixXd b = a * dice.matrix(n, k) + residual * u.rightCols(k);
            check_fit(a, b, fit_of(a, b, options), condition);
          }
          const MatrixXd b = dice.matrix(n, k);
          check_fit(a.transpose(), b, fit_of(a.transpose(), b, options), condition);
        }
      }
    }
  }

  TEST_CASE("ranks that round differently still give accurate factors and small residuals") {
    Dice dice(4);
    for (const auto& [condition, options] :
         {std::pair{7.0, both_layouts[0]}, {1e12, both_layouts[0]}, {1e12, both_layouts[1]}}) {
      const MatrixXd a =
          with_condition(dice, orthonormal_columns(dice, 90, 24), condition, Spectrum::geometric);
      check_factors(a, qr_of(a, options, true));
      for (const MatrixXd& system : {a, MatrixXd(a.transpose())}) {
        const MatrixXd b = system * dice.matrix(system.cols(), 3);
        const MatrixXd x = fit_of(system, b, options, true);
        const double scale = largest_column_sum(system) * largest_column_sum(x);
        CHECK(ratio_in<double>(MatrixXd(b - system * x), scale) <= most_ratio);
      }
    }
  }

  TEST_CASE("scaling columns to near overflow or underflow changes no bit of Q or of a fit") {
    Dice dice(5);
    // Small integers stay exact even as subnormal numbers.
    const MatrixXd a = (64 * dice.matrix(50, 5)).array().round();
    const MatrixXd b = (64 * dice.matrix(50, 2)).array().round();
    const Eigen::VectorXd d{{0x1p1014, 0x1p-1072, 1, 0x1p600, 0x1p-600}};
    const Options& options = both_layouts[0];
    const QrFactors plain = qr_of(a, options);
    const QrFactors scaled = qr_of(a * d.asDiagonal(), options);
    CHECK(close(scaled.q, plain.q, 0));
    CHECK(close<double>(scaled.r, plain.r * d.asDiagonal(), 0));

    const MatrixXd x = fit_of(a, b, options);
    for (const double scale : {0x1p1018, 0x1p-1072})
      CHECK(close(fit_of(scale * a, scale * b, options), x, 0));
    const MatrixXd wide_b = b.topRows(5);
    CHECK(close(fit_of(d.asDiagonal() * a.transpose(), d.asDiagonal() * wide_b, options),
                fit_of(a.transpose(), wide_b, options), 0));
  }

  TEST_CASE("a matrix of lower rank is refused, even if no diagonal entry of R is small") {
    Dice dice(6);
    // In Kahan's matrix of order 120, the least diagonal entry is 2·10⁻⁴, and the least singular value 10⁻¹⁹.
    const auto kahan = [](Index i, Index j) {
      return i > j ? 0 : std::pow(std::sin(1.2), i) * (i == j ? 1 : -std::cos(1.2));
    };
    const MatrixXd hidden = orthonormal_columns(dice, 150, 120) * MatrixXd::NullaryExpr(120, 120, kahan);
    for (const Options& options : both_layouts) {
      CHECK(throws<RankDeficient>("does not have full rank", [&] { qr_of(hidden, options); }));
      for (const Index rank : {1, 20, 59}) {
        const MatrixXd product = dice.matrix(100, rank) * dice.matrix(rank, 60);
        CHECK(throws<RankDeficient>("index " + std::to_string(rank) + " ", [&] { qr_of(product, options); }));
      }
    }
  }

  TEST_CASE("two equal columns are refused, wherever they stand") {
    Dice dice(8);
    // Probes of random signs would miss one pair in 256, and there are 780 pairs here.
    const MatrixXd independent = dice.matrix(44, 40);
    const Grid grid{Serial{}};
    auto r = zeros<double>(grid, 40, 40);
    for (Index j = 0; j < independent.cols(); ++j) {
      for (Index i = 0; i < j; ++i) {
        MatrixXd a = independent;
        a.col(j) = a.col(i);
        CHECK(throws<RankDeficient>("index " + std::to_string(j) + " ",
                                    [&] { qr(scatter(grid, a), upper(r)); }));
      }
    }
  }

  TEST_CASE("near the limit of rank, a matrix is either refused or factored accurately") {
    Dice dice(7);
    int refused = 0;
    for (const double condition : {1e14, 3e14, 1e15, 1e16, 1e20}) {
      for (const Spectrum spectrum : all_spectra) {
        const MatrixXd a = with_condition(dice, orthonormal_columns(dice, 60, 12), condition, spectrum);
        refused += throws<RankDeficient>("", [&] { check_factors(a, qr_of(a, both_layouts[0])); }) ? 1 : 0;
      }
    }
    CHECK((6 <= refused && refused < 15));
  }

  TEST_CASE("a pass with a replicated Gram matrix sends about one triangle, on a square grid too") {
    constexpr Index m = 1 << 18;
    constexpr Index n = 256;
    for (const RowMajor sides : {RowMajor{16, 1}, {4, 4}}) {
      simulate(16, [&](const Simulated& world) {
        const auto matrix = [&](Index rows, Index cols) {
          return zeros<Dry<double>>(Grid{world, sides}, rows, cols);
        };
        auto a = matrix(m, n);
        const auto b = matrix(m, 1);
        auto x = matrix(n, 1);
        QrReport report;
        const Costs costs = world.measure([&] { report = least_squares(a, b, x); });
        CHECK(report.gram_is_replicated);
        // Two passes take two Gram matrices and one solve, which all the ranks share evenly.
        CHECK(costs.flops < 1.05 * 1.5 * m * n * n / 16);
        const double moving_a = sides.cols == 1 ? 0 : (m * n + 4 * m) / 16.0;
        CHECK(costs.words < moving_a + report.passes * 1.1 * n * n);
      });
    }
  }

  TEST_CASE("a large Gram matrix is factored on the grid") {
    simulate(16, [](const Simulated& world) {
      auto a = zeros<Dry<double>>(Grid{world}, 8192, 4096);
      auto r = zeros<Dry<double>>(a.grid(), 4096, 4096);
      CHECK_FALSE(qr(a, upper(r)).gram_is_replicated);
    });
  }
}

}  // namespace
