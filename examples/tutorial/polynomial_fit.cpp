// Fits a polynomial to noisy samples of a function, by least squares.
//
// Row i of A holds the powers 1, t, t², ... of sample point i, so A·x holds the values of the polynomial with
// the coefficients x. High powers of t look much alike, which gives A a condition number above 10¹⁰. The
// normal equations Aᵀ·A·x = Aᵀ·b would square that, and lose every digit. least_squares takes further passes
// over A instead.

#include <catrsm/catrsm.hpp>

#include <Eigen/Core>

#include <cmath>
#include <exception>
#include <iostream>

using catrsm::Index;

namespace {

constexpr Index samples = 5000;
constexpr Index degree = 15;
constexpr double noise = 1e-6;

double point(Index i) { return static_cast<double>(i) / (samples - 1); }
double true_value(double t) { return std::exp(std::sin(3 * t)); }

/// Returns how much noisier sample i is than the best ones. Every tenth comes from a poor instrument.
double noisiness(Index i) { return i % 10 == 0 ? 1000 : 1; }

/// The fast oscillation stands in for random errors, so that every rank can compute its own samples.
double sample(Index i, Index /*column*/) {
  return true_value(point(i)) + noise * noisiness(i) * std::sin(static_cast<double>(i * i));
}

double power_of_point(Index i, Index power) { return std::pow(point(i), power); }

/// Fits the polynomial, and returns its error at t = ½ on every rank.
template <catrsm::Communicator World>
double fit(const World& world) {
  // A tall matrix is best kept on one column of ranks, but any grid will do.
  const catrsm::Grid grid{world, world.size(), 1};
  auto a = catrsm::generate(grid, samples, degree + 1, power_of_point);
  auto b = catrsm::generate(grid, samples, 1, sample);

  // Each equation is divided by its noisiness, so that the poor samples count for little.
  const Eigen::VectorXd weights =
      Eigen::VectorXd::NullaryExpr(samples, [](Index i) { return 1 / noisiness(i); });
  catrsm::scale_rows(weights, a);
  catrsm::scale_rows(weights, b);

  // The call may overwrite its A, so it is given a copy.
  auto x = catrsm::zeros<double>(grid, degree + 1, 1);
  const catrsm::QrReport report = catrsm::least_squares(catrsm::copy(a), b, x);

  catrsm::gemm(-1.0, a, x, 1.0, b);  // b := b − A·x
  const double typical_residual = catrsm::norm(b) / std::sqrt(samples);

  // Horner's rule evaluates the polynomial.
  constexpr double t = 0.5;
  const Eigen::VectorXd coefficients = catrsm::gather_to_all(x);
  double value = 0;
  for (const double coefficient : coefficients.reverse()) value = value * t + coefficient;

  const double error = std::abs(value - true_value(t));
  if (world.rank() == 0) {
    std::cout << "The fit took " << report.passes << " passes, and its weighted residuals are about "
              << typical_residual << ".\nIts error at t = " << t << " is " << error << ".\n";
  }
  return error;
}

}  // namespace

int main() try {
  double error = 1;
  constexpr int ranks = 6;
  catrsm::simulate(ranks, [&](const auto& world) {
    const double found = fit(world);
    if (world.rank() == 0) error = found;
  });
  // The fit averages over many samples, so it is better than any one of them.
  return error < noise / 2 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
