// Runs the plans that the planner seldom chooses for small random problems.

#include "../support/trials.hpp"

namespace {
using namespace support;

/// Checks a plan on a 3 × 2 grid with blocks of 4. It solves with a lower and an upper triangle, in
/// submatrices that start at the edge of a block and in ones that do not.
void check_plan(const detail::SolvePlan& plan) {
  constexpr Index n = 23;
  constexpr Index k = 150;
  on_ranks(6, [&](const World& world) {
    const Grid grid{world, RowMajor{3, 2}};
    const auto context = detail::context_of(grid, 0);
    Dice dice(1);
    const Eigen::MatrixXd a = dice.easy(n + 1);
    const Eigen::MatrixXd b = dice.matrix(n + 1, k);
    const auto whole_a = scatter(grid, a, BlockCyclic{4});
    for (const Half half : {Half::lower, Half::upper}) {
      for (const Index offset : {0, 1}) {
        auto whole_b = scatter(grid, b, BlockCyclic{4});
        const auto x = whole_b.block(offset, 0, n, k);
        detail::solve_without_inverses(context, plan,
                                       detail::Access::entries(whole_a.block(offset, offset, n, n))
                                           .with_structure(detail::structure_of(triangle(whole_a, half))),
                                       detail::Access::entries(x));
        const Eigen::MatrixXd found = gather(x);
        if (!is_root(grid)) continue;
        Kind kind(0);  // The first kind has the triangle on the left, as it is stored.
        kind.half = half;
        const Reference full = written_out(kind, a.block(offset, offset, n, n).cast<std::complex<double>>());
        const Reference wanted = eigen_solve(full, b.middleRows(offset, n).cast<std::complex<double>>());
        CHECK(close<std::complex<double>>(found.cast<std::complex<double>>(), wanted, 1e-14));
      }
    }
  });
}

TEST_SUITE("chosen plans") {
  TEST_CASE("substitution by the owning process row is right, even if a block spans two process rows") {
    // The plans' blocks span two of the layout's in the submatrices that start at row 1.
    for (const Cube cube : {Cube{3, 1, 2}, {3, 2, 1}, {1, 2, 3}, {2, 1, 1}}) {
      for (const auto replication : {detail::Replication::in_each_step, detail::Replication::at_the_start}) {
        const detail::SweepPlan sweep{.layout = {cube}, .block = 4, .width = 100, .replication = replication};
        check_plan(detail::SubstitutionPlan{sweep, detail::SolvedBy::owning_row});
      }
    }
  }

  TEST_CASE("trtri with one large base case is right, as is the iterative solve of a few columns") {
    on_ranks(6, [](const World& world) {
      for (int number = 0; number < 8; ++number) {
        Trial<double, Grid<World>> trial(Grid{world, RowMajor{2, 3}}, number);
        trial.kind = Kind(2 * number);  // The even kinds have the triangle on the left.
        trial.n = 300 + number;
        trial.k = 20;
        trial.tile = 32 + number;
        trial.options = {.inversion_block = trial.n};
        trial.invert();
        trial.options = {.algorithm = Algorithm::iterative, .block = 160};
        trial.solve();
        trial.options = {.algorithm = Algorithm::iterative, .block = 70, .cube = Cube{2, 3, 1}};
        trial.solve();
      }
    });
  }

  TEST_CASE("the recursive solve is right when it solves one panel while others are in transit") {
    // The block is all 23 rows and each layer is one rank, so the whole solve is one base case.
    for (const Cube cube : {Cube{1, 1, 6}, {1, 1, 1}}) {
      for (const Index width : {1, 70, 149})
        check_plan(detail::RecursivePlan{.layout = {cube}, .block = 23, .width = width});
    }
  }
}

}  // namespace
