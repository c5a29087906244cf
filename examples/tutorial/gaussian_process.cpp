// A real job: Gaussian-process regression. The covariance K of the samples is factored once, and then each
// batch of queries is one solve with the same triangle, which is what a prepared Solver is for.

#include <catrsm/catrsm.hpp>

#include <Eigen/Cholesky>

#include <cmath>
#include <iostream>

using catrsm::Index;

namespace {

constexpr Index samples = 200;
constexpr Index batch = 25;
constexpr Index batches = 3;

double sample_point(Index i) { return 10.0 * static_cast<double>(i) / samples; }
double query_point(Index j) { return 0.13 * static_cast<double>(j); }
double kernel(double s, double t) { return std::exp(-(s - t) * (s - t) / 2); }

double covariance(Index i, Index j) { return kernel(sample_point(i), sample_point(j)) + (i == j ? 1e-4 : 0); }
double cross_covariance(Index i, Index j) { return kernel(sample_point(i), query_point(j)); }
double observation(Index i, Index /*column*/) { return std::sin(sample_point(i)); }

struct Prediction {
  Eigen::VectorXd mean = Eigen::VectorXd::Zero(batches * batch);
  Eigen::VectorXd variance = mean;
};

/// With w = K⁻¹·y and V = L⁻¹·K*, the means are K*ᵀ·w, and the variances 1 less the diagonal of Vᵀ·V.
template <catrsm::Communicator World>
Prediction predict(const World& world) {
  const catrsm::Grid grid{world};
  auto k = catrsm::generate(grid, samples, samples, covariance);
  catrsm::potrf(catrsm::lower(k));  // K = L·Lᵀ
  auto w = catrsm::generate(grid, samples, 1, observation);
  catrsm::potrs(catrsm::lower(k), w);

  // The work on L alone is done here, once.
  const catrsm::Solver solver(catrsm::lower(k), batch);

  Prediction prediction;
  auto means = catrsm::zeros<double>(grid, batch, 1);
  auto explained = catrsm::zeros<double>(grid, batch, batch);
  for (Index first = 0; first < batches * batch; first += batch) {
    auto v = catrsm::generate(grid, samples, batch,
                              [&](Index i, Index j) { return cross_covariance(i, first + j); });
    catrsm::gemm(catrsm::transpose(v), w, means);
    solver.solve(v);
    catrsm::syrk(1.0, catrsm::transpose(v), 0.0, catrsm::lower(explained));

    // Every rank takes part in a gather, but only the first gets the result.
    const Eigen::MatrixXd all_means = catrsm::gather(means);
    const Eigen::MatrixXd all_explained = catrsm::gather(explained);
    if (world.rank() != 0) continue;
    prediction.mean.segment(first, batch) = all_means;
    prediction.variance.segment(first, batch) = 1 - all_explained.diagonal().array();
  }
  return prediction;
}

Prediction predict_with_eigen() {
  const auto whole = [](Index cols, auto entry) -> Eigen::MatrixXd {
    return Eigen::MatrixXd::NullaryExpr(samples, cols, [=](Index i, Index j) { return entry(i, j); });
  };
  const Eigen::MatrixXd k = whole(samples, covariance);
  const Eigen::MatrixXd cross = whole(batches * batch, cross_covariance);
  const Eigen::MatrixXd y = whole(1, observation);
  const Eigen::MatrixXd weights = k.llt().solve(cross);
  return {weights.transpose().lazyProduct(y), 1 - weights.cwiseProduct(cross).colwise().sum().array()};
}

}  // namespace

int main() try {
  Prediction found;
  catrsm::simulate(6, [&](auto world) {
    const Prediction mine = predict(world);
    if (world.rank() == 0) found = mine;
  });

  const Prediction wanted = predict_with_eigen();
  const double apart = (found.mean - wanted.mean).norm() + (found.variance - wanted.variance).norm();
  std::cout << "sin(" << query_point(12) << ") is predicted as " << found.mean[12] << " ± "
            << std::sqrt(found.variance[12]) << ". Eigen's predictions differ by " << apart << ".\n";
  return apart < 1e-9 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
