// Shows how to unit-test distributed code. The simulator runs any number of ranks in one process, and the
// costs that it counts are the same in every run.

#define DOCTEST_CONFIG_IMPLEMENT_WITH_MAIN
#include "running_differences.hpp"

#include <doctest/doctest.h>

namespace {

/// Runs the solve on this many ranks, checks its answer, and returns what it cost.
catrsm::Costs checked_run(int ranks) {
  return catrsm::simulate(ranks, [](auto world) {
    const Eigen::MatrixXd x = running_differences(world, 64, 256);
    // Only rank 0 gets X, in which X(i, j) = j for every i > 0.
    if (world.rank() == 0) CHECK(x(63, 5) == 5);
  });
}

}  // namespace

TEST_CASE("running_differences is right on awkward numbers of ranks") {
  for (const int ranks : {1, 7, 12}) checked_run(ranks);
}

TEST_CASE("the number of messages on p ranks grows as log p, not as p") {
  CHECK(checked_run(1).messages == 0);
  // From 8 ranks to 64, log p doubles, but p grows eightfold.
  CHECK(checked_run(64).messages < 3 * checked_run(8).messages);
}

TEST_CASE("a rank that misses a collective call causes an error and not a hang") {
  const auto all_but_one = [](auto world) {
    if (world.rank() != 2) running_differences(world, 8, 8);
  };
  CHECK_THROWS_AS(catrsm::simulate(4, all_but_one), catrsm::CommunicationError);
}
