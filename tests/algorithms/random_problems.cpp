#include "../support/trials.hpp"

#include <atomic>

namespace {
using namespace support;

TEST_SUITE("random problems") {
  TEST_CASE("trsm agrees with Eigen over sizes, grids, layouts and options") {
    for_each_trial<double>(500, [](auto& trial) { trial.solve(); });
  }

  TEST_CASE("so does a solve for a few columns, which may leave A where it is") {
    std::atomic<int> tried = 0;
    std::atomic<int> stayed = 0;
    for_each_trial<double>(200, [&](auto& trial) {
      trial.k = trial.dice.between(1, 3);
      trial.options = {.machine = {.per_message = 1e-9, .per_word = 1e-7}};
      trial.solve();
      const Cube whole_grid{trial.grid().rows(), trial.grid().cols(), 1};
      if (trial.grid().communicator().rank() != 0) return;
      ++tried;
      if (whole_grid.inner > 1 && trial.last_report.plan.cube == whole_grid) ++stayed;
    });
    CHECK(stayed >= tried / 20);
  }
  TEST_CASE("so does a prepared solver, at another width than it was told") {
    for_each_trial<double>(150, [](auto& trial) { trial.solve_prepared(); });
  }

  TEST_CASE("so does trmm") {
    for_each_trial<double>(200, [](auto& trial) { trial.multiply_by_triangle(); });
  }

  TEST_CASE("so does trtri") {
    for_each_trial<double>(200, [](auto& trial) { trial.invert(); });
  }

  TEST_CASE("so does gemm") {
    for_each_trial<double>(200, [](auto& trial) { trial.multiply(); });
  }

  TEST_CASE("so do they all within a workspace limit that only just serves") {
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
