// Compares trsm, Solver, trmm, trtri and gemm with Eigen, on the seeded random problems of
// support/trials.hpp.

#include "../support/trials.hpp"

#include <atomic>

namespace {
using namespace support;

TEST_SUITE("random problems") {
  TEST_CASE("trsm agrees with Eigen over sizes, grids, layouts and options") {
    for_each_trial<double>(500, [](auto& trial) { trial.solve(); });
  }

  TEST_CASE("trsm agrees with Eigen for a few columns, and sometimes leaves A where it is") {
    std::atomic<int> tried = 0;
    std::atomic<int> left_in_place = 0;
    for_each_trial<double>(200, [&](auto& trial) {
      trial.k = trial.dice.between(1, 3);
      // Words are expensive on this machine, which favours a plan that does not move A.
      trial.options = {.machine = {.per_message = 1e-9, .per_word = 1e-7}};
      trial.solve();
      const Cube whole_grid{trial.grid().rows(), trial.grid().cols(), 1};
      if (trial.grid().communicator().rank() != 0) return;
      ++tried;
      if (whole_grid.inner > 1 && trial.last_report.plan.cube == whole_grid) ++left_in_place;
    });
    CHECK(left_in_place >= tried / 20);
  }

  TEST_CASE("a Solver agrees with Eigen, even for a number of columns that it was not prepared for") {
    for_each_trial<double>(150, [](auto& trial) { trial.solve_prepared(); });
  }

  TEST_CASE("trmm agrees with Eigen over sizes, grids, layouts and options") {
    for_each_trial<double>(200, [](auto& trial) { trial.multiply_by_triangle(); });
  }

  TEST_CASE("trtri agrees with Eigen over sizes, grids, layouts and options") {
    for_each_trial<double>(200, [](auto& trial) { trial.invert(); });
  }

  TEST_CASE("gemm agrees with Eigen over sizes, grids, layouts and options") {
    for_each_trial<double>(200, [](auto& trial) { trial.multiply(); });
  }

  TEST_CASE("trsm, trmm, trtri, gemm and Solver agree with Eigen within a tight workspace limit") {
    for_each_trial<double>(60, [](auto& trial) {
      trial.least_limit = trial.dice.between(200, 20000);
      trial.n = std::min<Index>(trial.n, 40);
      trial.k = std::min<Index>(trial.k, 40);
      trial.everything();
      trial.solve_prepared();
    });
  }
}

}  // namespace
