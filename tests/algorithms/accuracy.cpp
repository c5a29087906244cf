// Checks the error bounds that docs/accuracy.md promises, and the guard's verdicts, on the hard triangles
// of support/families.hpp. "Both bounds" are the componentwise and the normwise bound on the residual.

#include "../support/guarded_calls.hpp"

#include <cstdio>

namespace {
using namespace support;

LinearSystem system_of(const Family& family) { return {family.a, right_hand_sides(family)}; }

/// Returns the system of the first family whose name starts with `name`.
LinearSystem system_named(const std::string& name) {
  static const std::vector<Family> all = families(192);
  return system_of(
      *std::ranges::find_if(all, [&](const Family& family) { return family.name.starts_with(name); }));
}

/// Calls `visit` with each family as it is, and with its rows and columns scaled.
void for_each_system(const std::function<void(const LinearSystem&)>& visit) {
  Dice dice(9);
  for (const Family& family : families(192)) {
    for (const bool scaled : {false, true}) {
      CAPTURE(family.name);
      CAPTURE(scaled);
      visit(scaled ? system_of(family).scaled(dice, 100) : system_of(family));
    }
  }
}

TEST_SUITE("accuracy") {
  TEST_CASE("trsm meets both error bounds wherever plain substitution does") {
    for_each_system([](const LinearSystem& system) {
      const Judge judge(system.a, system.b);
      REQUIRE(!judge.promised().empty());
      std::vector<Eigen::MatrixXd> answers;
      on_ranks(6, [&](const World& world) {
        const Grid grid{world};
        const auto keep = [&](Eigen::MatrixXd x) {
          if (is_root(grid)) answers.push_back(std::move(x));
        };
        for (const Options& options :
             {one_inverse(), Options{.algorithm = Algorithm::iterative, .block = 40}}) {
          for (const Call call : {Call::left, Call::right, Call::backwards, Call::prepared})
            keep(solve_system(grid, system, options, call).x);
        }
        for (const Algorithm algorithm :
             {Algorithm::automatic, Algorithm::recursive, Algorithm::substitution})
          keep(solve_system(grid, system, {.algorithm = algorithm}).x);
        // Each column is also solved alone. Otherwise one column that fails the guard's check could cause a
        // fallback that hides the errors of the others.
        Eigen::MatrixXd x = system.b;
        for (const Index col : judge.promised()) {
          const Answer alone = solve_system(grid, {system.a, system.b.col(col)},
                                            {.algorithm = Algorithm::iterative, .block = 192});
          if (is_root(grid)) x.col(col) = alone.x;
        }
        keep(x);
      });
      for (std::size_t way = 0; way < answers.size(); ++way) {
        const Ratios worst = judge.worst(answers[way]);
        CHECK_MESSAGE(worst.hold(), "way ", way, ": ", worst.entries, " and ", worst.norms);
      }
    });
  }

  TEST_CASE("trtri meets both error bounds wherever the inverse can be represented") {
    for_each_system([](const LinearSystem& system) {
      if (!inverse_is_representable(system.a)) return;
      std::vector<Eigen::MatrixXd> answers;
      on_ranks(6, [&](const World& world) {
        for (const Options& options :
             {Options{}, Options{.inversion_block = 1}, Options{.inversion_block = 24},
              Options{.algorithm = Algorithm::substitution}}) {
          const Half given_as = options.inversion_block == 24 ? Half::upper : Half::lower;
          const Answer answer = invert_triangle(Grid{world}, system.a, options, given_as);
          if (world.rank() == 0) answers.push_back(answer.x);
        }
      });
      for (std::size_t way = 0; way < answers.size(); ++way) {
        const Ratios worst = inverse_ratios(system.a, answers[way]);
        CHECK_MESSAGE(worst.hold(), "way ", way, ": ", worst.entries, " and ", worst.norms);
      }
    });
  }

  TEST_CASE("trsm reports the guard's verdict, and needs the guard unless that verdict is accepted") {
    const std::pair<const char*, Verdict> expected[] = {
        {"easy", Verdict::accepted},
        {"Gaussian kernel factor, jitter 1e-5", Verdict::refined},
        {"unit, -0.9", Verdict::rejected},
        {"bidiagonal, -2^600", Verdict::out_of_range},
        {"terms overflow but the answer", Verdict::out_of_range}};
    for (const auto& pair : expected) {
      LinearSystem system = system_named(pair.first);
      system.b = Eigen::MatrixXd(system.b.leftCols(6));
      const Verdict verdict = pair.second;
      on_ranks(4, [&](const World& world) {
        const Grid grid{world};
        const bool inverted = verdict == Verdict::accepted || verdict == Verdict::refined;
        for (const Call call : {Call::left, Call::prepared}) {
          const Report guarded = solve_system(grid, system, one_inverse(), call).report;
          CHECK_MESSAGE(guarded.verdict == verdict, std::string(pair.first));
          CHECK((guarded.plan.algorithm == Algorithm::iterative) == inverted);
          CHECK((guarded.growth <= 16) == inverted);
        }
        const Answer unguarded = solve_system(grid, system, one_unguarded_inverse());
        CHECK(unguarded.report.verdict == Verdict::turned_off);
        if (is_root(grid))
          CHECK(Judge(system.a, system.b).worst(unguarded.x).hold() == (verdict == Verdict::accepted));
      });
    }
  }

  TEST_CASE("trtri reports the guard's verdict, and scaling rows and columns does not change it") {
    const std::pair<const char*, Verdict> expected[] = {
        {"easy", Verdict::accepted}, {"Hilbert", Verdict::accepted}, {"Gaussian", Verdict::rejected}};
    for (const auto& pair : expected) {
      const LinearSystem system = system_named(pair.first);
      Dice dice(3);
      const Eigen::MatrixXd scaled = system.scaled(dice, 100).a;
      on_ranks(4, [&](const World& world) {
        const Grid grid{world};
        const Report report = invert_triangle(grid, system.a, {.inversion_block = 8}).report;
        const Report scaled_report = invert_triangle(grid, scaled, {.inversion_block = 8}).report;
        const bool accepted = pair.second == Verdict::accepted;
        CHECK_MESSAGE(report.verdict == pair.second, std::string(pair.first));
        CHECK((report.plan.algorithm == Algorithm::recursive) == accepted);
        CHECK(scaled_report.verdict == report.verdict);
        CHECK(scaled_report.growth == report.growth);
        const Answer unguarded = invert_triangle(grid, scaled, {.inversion_block = 8, .guard = false});
        if (is_root(grid)) CHECK(inverse_ratios(scaled, unguarded.x).hold() == accepted);
      });
    }
    on_ranks(4, [](const World& world) {
      CHECK(
          invert_triangle(Grid{world}, system_named("terms overflow but the inverse").a, {}).report.verdict ==
          Verdict::out_of_range);
    });
  }

  TEST_CASE("NaN or infinity in one right-hand side stays there, in any panel") {
    LinearSystem system{system_named("easy").a, Dice(1).matrix(192, 400)};
    system.b(5, 250) = not_a_number;
    system.b(0, 399) = std::numeric_limits<double>::infinity();
    const Judge judge(system.a, system.b);
    REQUIRE(judge.promised().size() == 398);
    on_ranks(4, [&](const World& world) {
      for (const Algorithm algorithm :
           {Algorithm::iterative, Algorithm::recursive, Algorithm::substitution}) {
        for (const bool guard : {true, false}) {
          const Options options{
              .algorithm = algorithm, .block = 48, .guard = guard, .workspace_limit = 200'000};
          const Answer answer = solve_system(Grid{world}, system, options);
          if (world.rank() != 0) continue;
          CHECK(answer.x.array().isFinite().colwise().all().count() == 398);
          CHECK(judge.worst(answer.x).hold());
        }
      }
    });
  }

  TEST_CASE("a column that fails the guard's check does not change the answers in other columns") {
    LinearSystem system{system_named("easy").a, Dice(1).matrix(192, 20)};
    system.b(5, 7) = not_a_number;
    on_ranks(4, [&](const World& world) {
      const Answer guarded = solve_system(Grid{world}, system, one_inverse());
      const Answer unguarded = solve_system(Grid{world}, system, one_unguarded_inverse());
      CHECK(guarded.report.verdict == Verdict::out_of_range);
      if (world.rank() == 0) CHECK((guarded.x.array() == unguarded.x.array()).colwise().all().count() == 19);
    });
  }

  // This case checks nothing. It prints the rows of the table, and runs only if it is asked for.
  TEST_CASE("the table in docs/accuracy.md" * doctest::skip()) {
    for (const Family& family : families(1024)) {
      const LinearSystem system = system_of(family);
      const Judge judge(system.a, system.b);
      const bool invertible = inverse_is_representable(family.a);
      on_ranks(6, [&](const World& world) {
        const Grid grid{world};
        const Options one_block{.algorithm = Algorithm::iterative, .block = family.a.rows()};
        Options without_guard = one_block;
        without_guard.guard = false;
        const Answer unguarded = solve_system(grid, system, without_guard);
        const Answer guarded = solve_system(grid, system, one_block);
        const Answer inverse = invert_triangle(grid, family.a, {});
        if (!is_root(grid)) return;
        const auto print_cell = [](Ratios ratios) {
          std::printf(" %.2g, %.2g |", ratios.entries, ratios.norms);
        };
        std::printf("| %s |", family.name.c_str());
        print_cell(judge.worst(plain_substitution(system.a, system.b)));
        print_cell(judge.worst(unguarded.x));
        print_cell(judge.worst(guarded.x));
        std::printf(" %s |", name(guarded.report.verdict));
        if (invertible) print_cell(inverse_ratios(family.a, inverse.x));
        std::puts(invertible ? "" : " – |");
      });
    }
  }
}

}  // namespace
