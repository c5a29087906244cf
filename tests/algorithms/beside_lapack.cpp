// Compares rcond with the condition estimator of LAPACK, whose algorithm it follows.

#include "../support/numbers.hpp"
#include "../support/world.hpp"

#include <catrsm/blas.hpp>

// NOLINTNEXTLINE(readability-identifier-naming)
extern "C" void dtrcon_(const char* norm, const char* half, const char* diagonal, const int* n,
                        const double* a, const int* stride, double* rcond, double* work, int* indices,
                        int* info, std::size_t, std::size_t, std::size_t);

namespace {
using namespace support;

/// Returns dtrcon's estimate of the reciprocal condition number of the lower triangle of `l`.
double lapack_rcond(const Eigen::MatrixXd& l, Norm kind) {
  const auto n = static_cast<int>(l.rows());
  std::vector<double> work(3 * l.rows());
  std::vector<int> indices(n);
  double found = 0;
  int info = 0;
  dtrcon_(kind == Norm::one ? "1" : "I", "L", "N", &n, l.data(), &n, &found, work.data(), indices.data(),
          &info, 1, 1, 1);
  REQUIRE(info == 0);
  return found;
}

TEST_CASE("rcond gives the same estimate as LAPACK's trcon") {
  for (int seed = 0; seed < 60; ++seed) {
    Dice dice(seed);
    const Index n = dice.between(1, 40);
    // On the easy matrices the estimator's search often stops short of the true norm. So they distinguish
    // LAPACK's estimate from any other, and from the exact value.
    const Eigen::MatrixXd l = seed % 2 == 0 ? dice.easy(n) : dice.matrix(n, n);
    const Norm kind = dice.among({Norm::one, Norm::infinity});
    const double wanted = lapack_rcond(l, kind);
    on_ranks(dice.between(1, 7), [&](const World& world) {
      const double found = rcond(lower(scatter(Grid{world}, l)), kind, {}, BlasKernels{});
      CHECK_MESSAGE(std::abs(found / wanted - 1) < 1e-9, "seed ", seed);
    });
  }
}

}  // namespace
