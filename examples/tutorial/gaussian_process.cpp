// Gaussian-process regression, which predicts sin(t) at query points from its values y at sample points.
//
// K is the covariance of the samples, and K* that between the samples and the queries. K is factored once,
// and each batch of queries then takes one solve with the same triangle. That is what a Solver is for.
//
// The factorization is the costly step, so one job saves the factor. A second job, on another number of
// ranks, restarts from that file. NumPy can load the file too.

#include <catrsm/catrsm.hpp>
#include <catrsm/interop/npy.hpp>

#include <Eigen/Cholesky>

#include <cmath>
#include <filesystem>
#include <iostream>
#include <numbers>
#include <random>
#include <string>

using catrsm::Index;

namespace {

constexpr Index samples = 200;
constexpr Index batch = 25;
constexpr Index batches = 3;

double sample_point(Index i) { return 10.0 * static_cast<double>(i) / samples; }
double query_point(Index j) { return 0.13 * static_cast<double>(j); }
double kernel(double s, double t) { return std::exp(-(s - t) * (s - t) / 2); }

// The 1e-4 on the diagonal is the variance of the noise. It keeps K positive definite despite rounding.
double covariance(Index i, Index j) { return kernel(sample_point(i), sample_point(j)) + (i == j ? 1e-4 : 0); }
double cross_covariance(Index i, Index j) { return kernel(sample_point(i), query_point(j)); }
double observation(Index i, Index /*column*/) { return std::sin(sample_point(i)); }

/// Returns the log-likelihood of the samples. `misfit` is yᵀ·K⁻¹·y, and `pivots` is the diagonal of K's
/// Cholesky factor.
double log_likelihood(double misfit, const Eigen::VectorXd& pivots) {
  return -misfit / 2 - pivots.array().log().sum() - samples * std::log(2 * std::numbers::pi) / 2;
}

/// The results of a regression, with a mean and a variance for each query.
struct Fit {
  double log_likelihood = 0;
  double residual = 0;  ///< The relative residual ‖y − K·w‖ / (‖K‖·‖w‖) of the weights w.
  Eigen::VectorXd mean = Eigen::VectorXd::Zero(batches * batch);
  Eigen::VectorXd variance = mean;
};

/// Factors K, and saves the factor in a file that does not depend on the number of ranks.
template <catrsm::Communicator World>
void factor_and_save(const World& world, const std::filesystem::path& factor_file) {
  auto k = catrsm::generate(catrsm::Grid{world}, samples, samples, covariance);
  catrsm::potrf(catrsm::lower(k));
  catrsm::write_npy(factor_file, catrsm::lower(k));  // A triangle is written with zeros around it.
}

/// Does the regression from the saved factor. Only rank 0 gets the means.
///
/// With K = L·Lᵀ, w = K⁻¹·y and V = L⁻¹·K*, the means are K*ᵀ·w, and query j has variance 1 − ‖V(:, j)‖².
template <catrsm::Communicator World>
Fit fit(const World& world, const std::filesystem::path& factor_file) {
  using catrsm::lower, catrsm::norm, catrsm::transpose;
  const catrsm::Grid grid{world};
  const auto l = catrsm::read_npy<double>(grid, factor_file);
  const auto y = catrsm::generate(grid, samples, 1, observation);

  auto w = catrsm::copy(y);
  catrsm::potrs(lower(l), w);

  Fit found;
  auto misfit = catrsm::zeros<double>(grid, 1, 1);
  catrsm::gemm(transpose(y), w, misfit);
  // Every rank gets the whole of a diagonal, and so the one entry of `misfit`.
  found.log_likelihood = log_likelihood(catrsm::diagonal(misfit)(0), catrsm::diagonal(l));

  // The residual also shows that the file holds the factor of this K.
  const auto k = catrsm::generate(grid, samples, samples, covariance);
  auto r = catrsm::copy(y);
  catrsm::gemm(-1.0, k, w, 1.0, r);
  found.residual = norm(r) / (norm(k) * norm(w));

  const catrsm::Solver solver(lower(l), batch);  // The work on L alone is done here, once.
  auto means = catrsm::zeros<double>(grid, batch, 1);
  for (Index first = 0; first < batches * batch; first += batch) {
    auto v = catrsm::generate(grid, samples, batch,
                              [&](Index i, Index j) { return cross_covariance(i, first + j); });
    catrsm::gemm(transpose(v), w, means);
    solver.solve(v);
    found.variance.segment(first, batch) = 1 - catrsm::column_norms(v).array().square();

    // Every rank takes part in a gather, but only the first gets the result.
    const Eigen::VectorXd gathered = catrsm::gather(means);
    if (world.rank() == 0) found.mean.segment(first, batch) = gathered;
  }
  return found;
}

/// Does the same regression in one process with Eigen, for comparison.
Fit fit_with_eigen() {
  const auto whole = [](Index cols, auto entry) -> Eigen::MatrixXd {
    return Eigen::MatrixXd::NullaryExpr(samples, cols, [=](Index i, Index j) { return entry(i, j); });
  };
  const Eigen::LLT<Eigen::MatrixXd> k(whole(samples, covariance));
  const Eigen::MatrixXd cross = whole(batches * batch, cross_covariance);
  const Eigen::MatrixXd y = whole(1, observation);
  const Eigen::MatrixXd weights = k.solve(cross);
  return {.log_likelihood = log_likelihood(y.cwiseProduct(k.solve(y)).sum(), k.matrixLLT().diagonal()),
          .mean = weights.transpose().lazyProduct(y),
          .variance = 1 - weights.cwiseProduct(cross).colwise().sum().array()};
}

}  // namespace

int main() try {
  const std::filesystem::path factor_file =
      std::filesystem::temp_directory_path() / ("factor-" + std::to_string(std::random_device{}()) + ".npy");
  catrsm::simulate(4, [&](auto world) { factor_and_save(world, factor_file); });

  Fit found;
  catrsm::simulate(6, [&](auto world) {
    const Fit mine = fit(world, factor_file);
    if (world.rank() == 0) found = mine;
  });
  std::filesystem::remove(factor_file);

  const Fit expected = fit_with_eigen();
  const double difference = (found.mean - expected.mean).norm() +
                            (found.variance - expected.variance).norm() +
                            std::abs(found.log_likelihood / expected.log_likelihood - 1);
  std::cout << "4 ranks saved the factor, and 6 restarted from it.\nThe log-likelihood is "
            << found.log_likelihood << ", and the solve's residual " << found.residual << ".\nsin("
            << query_point(12) << ") is predicted as " << found.mean[12] << " ± "
            << std::sqrt(found.variance[12]) << ".\nEigen's figures differ by " << difference << ".\n";
  return difference < 1e-9 && found.residual < 1e-15 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
