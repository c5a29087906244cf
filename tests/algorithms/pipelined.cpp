// The pipelined solve: when it runs, how users ask for it, and how they see it in the Report.

#include "../support/trials.hpp"

namespace {
using namespace support;

/// Returns the report of a solve on a 2 × 2 grid with blocks of 8, and checks its answer.
Report solve_for_columns(const World& world, Index columns, const Options& options) {
  constexpr Index n = 32;
  const Grid grid{world, RowMajor{2, 2}};
  // L has 2 on its diagonal and 1 below it, so its row i sums to i + 2, and the answer is all ones.
  const auto l = generate(grid, n, n, [](Index i, Index j) { return i == j ? 2.0 : 1.0; }, BlockCyclic{8});
  auto b =
      generate(grid, n, columns, [](Index i, Index) { return static_cast<double>(i + 2); }, BlockCyclic{8});
  const Report report = trsm(lower(l), b, options);
  const Eigen::MatrixXd x = gather(b);
  if (is_root(grid)) CHECK(x.isOnes(0));
  return report;
}

TEST_SUITE("the pipelined solve") {
  TEST_CASE("a pipelined solve that the user asks for is right for every side, triangle, layout and width") {
    for_each_trial<double>(60, [](auto& trial) {
      trial.options.algorithm = trial.dice.among({Algorithm::automatic, Algorithm::substitution});
      trial.options.pipelined = true;
      trial.solve();
      const Plan& plan = trial.last_report.plan;
      const bool had_work = plan.block > 0;
      CHECK(plan.pipelined == had_work);
      if (had_work) CHECK(plan.algorithm == Algorithm::substitution);
      trial.solve_prepared();
      CHECK(trial.last_report.plan.pipelined == (trial.last_report.plan.block > 0));
    });
  }

  TEST_CASE("a pipelined solve takes B in panels to stay within a workspace limit") {
    for_each_trial<double>(40, [](auto& trial) {
      trial.options = {.pipelined = true};
      trial.least_limit = 200;
      trial.solve();
    });
    on_ranks(4, [](const World& world) {
      const Report report = solve_for_columns(world, 64, {.workspace_limit = 8000, .pipelined = true});
      CHECK(report.plan.panel < 64);
    });
  }

  TEST_CASE("solves for a few columns are right when free messages favour the pipeline") {
    for_each_trial<double>(60, [](auto& trial) {
      trial.k = trial.dice.between(1, 4);
      trial.options = {.machine = {.per_message = 0}};
      trial.solve();
    });
  }

  TEST_CASE("the Report says whether the planner chose the pipeline, and the user can forbid that") {
    on_ranks(4, [](const World& world) {
      const Machine free_messages{.per_message = 0};
      const Plan chosen = solve_for_columns(world, 1, {.machine = free_messages}).plan;
      CHECK(chosen.pipelined);
      CHECK(chosen.algorithm == Algorithm::substitution);
      CHECK_FALSE(solve_for_columns(world, 1, {.machine = free_messages, .pipelined = false}).plan.pipelined);
      CHECK_FALSE(solve_for_columns(world, 1, {.algorithm = Algorithm::substitution}).plan.pipelined);
    });
  }

  TEST_CASE(
      "asking for the pipeline and for an algorithm that is not substitution is an error on every rank") {
    on_ranks(4, [](const World& world) {
      for (const Algorithm algorithm : {Algorithm::iterative, Algorithm::recursive})
        CHECK_THROWS_AS(solve_for_columns(world, 1, {.algorithm = algorithm, .pipelined = true}),
                        InvalidArgument);
    });
  }

  TEST_CASE("ranks that differ in whether they ask for the pipeline all get an error") {
    on_ranks(4, [](const World& world) {
      const std::optional<bool> mine = world.rank() == 2 ? std::optional(false) : std::nullopt;
      CHECK_THROWS_AS(solve_for_columns(world, 1, {.pipelined = mine}), InvalidArgument);
    });
  }
}

}  // namespace
