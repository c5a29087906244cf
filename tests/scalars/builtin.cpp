// Tests with float and the complex types. Most other tests use double alone.

#include "../support/cholesky_trials.hpp"
#include "../support/everyday_trials.hpp"
#include "../support/lu_trials.hpp"
#include "../support/qr_trials.hpp"

#include <complex>

namespace {
using namespace support;

TEST_SUITE("built-in scalars") {
  TEST_CASE_TEMPLATE("trsm, trmm, trtri and gemm agree with Eigen in", T, float, std::complex<float>,
                     std::complex<double>) {
    for_each_trial<T>(50, [](auto& trial) { trial.everything(); });
  }

  TEST_CASE("the Cholesky family agrees with Eigen in complex numbers") {
    for_each_trial<std::complex<double>>(50, [](auto& trial) { CholeskyTrial(trial).everything(); });
  }

  TEST_CASE("the LU family meets LAPACK's bounds in complex numbers") {
    for_each_trial<std::complex<double>>(40, [](auto& trial) {
      LuTrial(trial).everything();
      LuTrial(trial).measure();
    });
  }

#ifndef CATRSM_TEST_MPI
  TEST_CASE_TEMPLATE("qr and least_squares meet LAPACK's bounds in", T, float, std::complex<double>) {
    for_each_trial<T>(30, [](auto& trial) { QrTrial(trial).everything(); });
  }

  TEST_CASE("a fit is right for complex entries whose magnitudes overflow") {
    using T = std::complex<double>;
    on_ranks(2, [](const World& world) {
      const auto column_of = [&](Index rows, T value) {
        return generate(Grid{world}, rows, 1, [=](Index, Index) { return value; });
      };
      auto x = column_of(1, 0);
      least_squares(column_of(8, {0x1.8p1023, 0x1.8p1023}), column_of(8, {0x1.8p1023, -0x1.8p1023}), x);
      CHECK(std::abs(diagonal(x)(0) - T(0, -1)) < 1e-15);
    });
  }
#endif

  TEST_CASE_TEMPLATE("norms, rcond, copies and sums agree with Eigen in", T, float, std::complex<double>) {
    for_each_trial<T>(30, [](auto& trial) { EverydayTrial(trial).everything(); });
  }

  TEST_CASE("a complex norm neither overflows nor hides a NaN") {
    using T = std::complex<double>;
    on_ranks(2, [](const World& world) {
      const auto norm_of = [&](T value) {
        return norm(generate(Grid{world}, 2, 2, [=](Index, Index) { return value; }));
      };
      // Each of the four entries has magnitude 5·2¹⁰⁰⁰, so the Frobenius norm is 10·2¹⁰⁰⁰.
      CHECK(norm_of({0x3p1000, 0x4p1000}) == 0xap1000);
      CHECK(std::isnan(norm_of({std::numeric_limits<double>::infinity(), not_a_number})));
    });
  }

  TEST_CASE(
      "a real α or β scales the real and imaginary parts separately, so that an infinity makes no NaN") {
    using T = std::complex<double>;
    constexpr double unbounded = std::numeric_limits<double>::infinity();
    on_ranks(1, [](const World& world) {
      const auto filled = [&](T value) {
        return generate(Grid{world}, 2, 2, [=](Index, Index) { return value; });
      };
      auto updated = filled({unbounded, 1});
      auto scaled = updated;
      auto sum = filled(0);
      add(0.5, updated, 1, sum);
      herk(1, filled(1), 0.5, lower(updated));
      scale(0.5, scaled);
      for (const auto* result : {&updated, &scaled, &sum})
        CHECK(result->view().local(1, 0) == T(unbounded, 0.5));
    });
  }

  TEST_CASE("rcond is right for complex entries whose magnitudes overflow") {
    using T = std::complex<double>;
    on_ranks(2, [](const World& world) {
      const auto estimate = [&](double component) {
        return rcond(
            lower(generate(Grid{world}, 5, 5, [=](Index, Index) { return T(component, component); })));
      };
      CHECK(estimate(0x1.8p1023) == doctest::Approx(estimate(1.5)));
    });
  }

  TEST_CASE_TEMPLATE("the guard does not accept the inverse of an ill-conditioned block in", T, float,
                     std::complex<float>, std::complex<double>) {
    on_ranks(4, [](const World& world) {
      Dice dice(1);
      Eigen::MatrixX<T> whole = dice.easy<T>(48);
      // Large entries just below the diagonal spoil the condition of the first diagonal block.
      whole.block(9, 8, 15, 15).template triangularView<Eigen::Lower>() = T(60) * dice.matrix<T>(15, 15);
      auto a = scatter(Grid{world}, whole);
      auto x = scatter(a.grid(), dice.matrix<T>(48, 3));
      trmm(adjoint(lower(a)), x);
      CHECK(trsm(adjoint(lower(a)), x, {.algorithm = Algorithm::iterative, .block = 24}).verdict !=
            Verdict::accepted);
    });
  }

  TEST_CASE("a complex solve or inversion divides without overflow") {
    using T = std::complex<double>;
    on_ranks(2, [](const World& world) {
      const auto one_by_one = [&](T value) {
        return generate(Grid{world}, 1, 1, [=](Index, Index) { return value; });
      };
      auto x = one_by_one({0x1p1023, 0x1p1023});
      auto inverse = x;
      trsm(lower(one_by_one({1, 1})), x);
      trtri(lower(inverse));
      if (world.rank() != 0) return;
      CHECK(x.view().local(0, 0) == 0x1p1023);
      CHECK(inverse.view().local(0, 0) == T{0x1p-1024, -0x1p-1024});
    });
  }

  // Only in complex numbers do the adjoint and the transpose differ, so that all 24 kinds are distinct.
  TEST_CASE("all 24 kinds of trsm, by each algorithm, and of trmm are right in complex numbers") {
    on_ranks(6, [](const World& world) {
      for (int number = 0; number < 24; ++number) {
        Trial<std::complex<double>, Grid<World>> trial(Grid{world}, number);
        trial.kind = Kind(number);
        trial.n = 37;
        trial.k = 21;
        for (const Algorithm algorithm :
             {Algorithm::iterative, Algorithm::recursive, Algorithm::substitution}) {
          trial.options = {.algorithm = algorithm, .block = 10, .cube = Cube{2, 3, 1}, .inversion_block = 3};
          trial.solve();
        }
        trial.multiply_by_triangle();
      }
    });
  }
}

}  // namespace
