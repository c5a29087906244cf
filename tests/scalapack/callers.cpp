// Some routines of ScaLAPACK, such as pdgetri and pdgesv, call those that the drop-in library replaces.
// These tests check that they stay accurate on nearly singular matrices.

#include "../support/factors.hpp"
#include "blacs_grids.hpp"

#include <doctest/doctest.h>

#include <cmath>
#include <cstddef>
#include <vector>

// NOLINTBEGIN(readability-identifier-naming)
extern "C" {
void pdgetri_(const int* n, double* a, const int* ia, const int* ja, const int* desca, const int* pivots,
              double* work, const int* work_size, int* integer_work, const int* integer_work_size, int* info);
void pdlauum_(const char* uplo, const int* n, double* a, const int* ia, const int* ja, const int* desca,
              std::size_t);
}
// NOLINTEND(readability-identifier-naming)

namespace {
using namespace drop_in_test;

constexpr int order = 100;
constexpr int block_size = 16;

/// Returns a Gaussian kernel matrix and Hilbert's matrix, each shifted so that it is barely positive
/// definite.
std::vector<Eigen::MatrixXd> nearly_singular_matrices() {
  const auto with_jitter = [](const auto& entry) -> Eigen::MatrixXd {
    return Eigen::MatrixXd::NullaryExpr(order, order, entry) +
           1e-12 * Eigen::MatrixXd::Identity(order, order);
  };
  return {with_jitter([](Eigen::Index i, Eigen::Index j) {
            return std::exp(-std::pow(0.04 * static_cast<double>(i - j), 2));
          }),
          with_jitter([](Eigen::Index i, Eigen::Index j) { return 1 / static_cast<double>(i + j + 1); })};
}

/// Returns the whole of a distributed matrix on every rank, by multiplying it with each unit vector.
Eigen::MatrixXd whole_of(const BlacsArray& a, Form form = {}) {
  Eigen::MatrixXd whole(a.rows(), a.cols());
  for (int j = 0; j < a.cols(); ++j) whole.col(j) = a.times(Eigen::VectorXd::Unit(a.cols(), j), form);
  return whole;
}

/// Returns ‖X·A − I‖₁ / (n·‖A‖₁·‖X‖₁·ε). LAPACK's tests accept this ratio up to 30.
double left_residual_ratio(const Eigen::MatrixXd& a, const Eigen::MatrixXd& x) {
  const auto one_norm = [](const Eigen::MatrixXd& m) { return m.cwiseAbs().colwise().sum().maxCoeff(); };
  const Eigen::MatrixXd residual = x.lazyProduct(a) - Eigen::MatrixXd::Identity(order, order);
  return one_norm(residual) / (order * one_norm(a) * one_norm(x) * 0x1p-53);
}

TEST_CASE("accuracy: pdtrtri keeps X·A − I small for either triangle, as ScaLAPACK's own does") {
  on_grid(2, 2, {0, 1, 2, 3}, [](MPI_Comm comm, int context) {
    for (const Eigen::MatrixXd& matrix : nearly_singular_matrices()) {
      const Eigen::MatrixXd l = support::cholesky_factor(matrix).triangularView<Eigen::Lower>();
      for (const char* uplo : {"L", "U"}) {
        const Eigen::MatrixXd triangle = *uplo == 'L' ? l : l.transpose();
        BlacsArray x(comm, context, order, order, block_size, triangle);
        int info = 99;
        pdtrtri_(uplo, "N", &order, x.data(), &first, &first, x.descriptor(), &info, 1, 1);
        CHECK(left_residual_ratio(triangle, whole_of(x)) <= 30);
      }
    }
  });
}

TEST_CASE("accuracy: pdgetri, and pdlauum after pdtrtri, give inverses with small residuals") {
  on_grid(2, 2, {0, 1, 2, 3}, [](MPI_Comm comm, int context) {
    constexpr int work_size = 4 * order * order;
    std::vector<double> work(work_size);
    std::vector<int> integer_work(work_size);
    std::vector<int> pivots(work_size);
    for (const Eigen::MatrixXd& matrix : nearly_singular_matrices()) {
      BlacsArray by_lu(comm, context, order, order, block_size, matrix);
      BlacsArray by_cholesky = by_lu;
      int info = 99;
      pdgetrf_(&order, &order, by_lu.data(), &first, &first, by_lu.descriptor(), pivots.data(), &info);
      pdgetri_(&order, by_lu.data(), &first, &first, by_lu.descriptor(), pivots.data(), work.data(),
               &work_size, integer_work.data(), &work_size, &info);
      CHECK(left_residual_ratio(matrix, whole_of(by_lu)) <= 30);

      pdpotrf_("L", &order, by_cholesky.data(), &first, &first, by_cholesky.descriptor(), &info, 1);
      pdtrtri_("L", "N", &order, by_cholesky.data(), &first, &first, by_cholesky.descriptor(), &info, 1, 1);
      pdlauum_("L", &order, by_cholesky.data(), &first, &first, by_cholesky.descriptor(), 1);
      CHECK(left_residual_ratio(matrix, whole_of(by_cholesky).selfadjointView<Eigen::Lower>()) <= 30);
    }
  });
}

TEST_CASE("accuracy: pdgesv gives a solution with a small residual") {
  on_grid(2, 2, {0, 1, 2, 3}, [](MPI_Comm comm, int context) {
    std::vector<int> pivots(order + block_size);
    for (const Eigen::MatrixXd& matrix : nearly_singular_matrices()) {
      const Eigen::MatrixXd b = matrix.lazyProduct(support::Dice(1).matrix(order, order));
      BlacsArray a(comm, context, order, order, block_size, matrix);
      BlacsArray x(comm, context, order, order, block_size, b);
      int info = 99;
      pdgesv_(&order, &order, a.data(), &first, &first, a.descriptor(), pivots.data(), x.data(), &first,
              &first, x.descriptor(), &info);
      const Eigen::MatrixXd solution = whole_of(x);
      const Eigen::MatrixXd residual = b - matrix.lazyProduct(solution);
      const double one_norm = matrix.cwiseAbs().colwise().sum().maxCoeff();
      for (int j = 0; j < order; ++j)
        CHECK(residual.col(j).lpNorm<1>() <= 30 * 0x1p-53 * one_norm * solution.col(j).lpNorm<1>());
    }
  });
}

}  // namespace
