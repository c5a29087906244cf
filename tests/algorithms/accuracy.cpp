#include "../support/families.hpp"
#include "../support/world.hpp"

#include <cstdio>

namespace {
using namespace support;

struct Outcome {
  Report report;
  double ratio = 0;  ///< on the root
};

enum class Call { left, right, prepared };

Outcome solve_family(const World& world, const Family& family, const Eigen::MatrixXd& b,
                     const Options& options, Call call = Call::left) {
  const Grid grid{world};
  const bool right = call == Call::right;
  const auto a = scatter(grid, right ? Eigen::MatrixXd(family.a.transpose()) : family.a);
  auto x = scatter(grid, right ? Eigen::MatrixXd(b.transpose()) : b);
  Report report;
  if (call == Call::left) report = trsm(lower(a), x, options);
  if (call == Call::right) report = trsm(x, upper(a), options);
  if (call == Call::prepared) report = Solver(lower(a), b.cols(), options).solve(x);
  const Eigen::MatrixXd whole = gather(right ? transpose(x) : x.view());
  return {report, is_root(grid) ? worst_ratio(family.a, whole, b) : 0};
}

Outcome invert_family(const World& world, const Family& family, const Options& options) {
  auto x = scatter(Grid{world}, family.a);
  const Report report = trtri(lower(x), options);
  const Eigen::MatrixXd whole = gather(x);
  return {report, is_root(x.grid()) ? inverse_ratio(family.a, whole) : 0};
}

const Family& named(const std::string& name) {
  static const std::vector<Family> all = families(192);
  return *std::ranges::find_if(all, [&](const Family& family) { return family.name.starts_with(name); });
}

Options one_inverse(bool guard = true) {
  return {.algorithm = Algorithm::iterative, .block = 1 << 20, .inversion_block = 1, .guard = guard};
}

TEST_SUITE("accuracy") {
  TEST_CASE("a solve passes LAPACK's test wherever substitution does") {
    for (const Family& family : families(192)) {
      const Eigen::MatrixXd b = right_hand_sides(family);
      on_ranks(6, [&](const World& world) {
        for (const Options& options :
             {Options{}, one_inverse(), Options{.algorithm = Algorithm::iterative, .block = 40}}) {
          for (const Call call : {Call::left, Call::right, Call::prepared}) {
            CHECK_MESSAGE(solve_family(world, family, b, options, call).ratio <= 30, family.name);
          }
        }
        // One column that is out of range must not be what saves the others.
        for (const Index col : {0, 4, 6})
          CHECK_MESSAGE(solve_family(world, family, b.col(col), one_inverse()).ratio <= 30, family.name);
      });
    }
  }

  TEST_CASE("so does an inverse, wherever it can be represented") {
    for (const Family& family : families(192)) {
      if (!inverse_is_representable(family.a)) continue;
      on_ranks(6, [&](const World& world) {
        for (const Options& options :
             {Options{}, Options{.inversion_block = 1}, Options{.inversion_block = 1000},
              Options{.algorithm = Algorithm::substitution}}) {
          CHECK_MESSAGE(invert_family(world, family, options).ratio <= 30, family.name);
        }
      });
    }
  }

  TEST_CASE("the report says what the guard did, and without the guard the paper's algorithm fails") {
    const std::pair<const char*, Verdict> expected[] = {
        {"easy", Verdict::accepted},
        {"Gaussian kernel factor, jitter 1e-5", Verdict::refined},
        {"unit, -0.9", Verdict::rejected},
        {"bidiagonal, -2^600", Verdict::rejected},
        {"terms overflow but the answer", Verdict::out_of_range}};
    for (const auto& pair : expected) {
      const Family& family = named(pair.first);
      const Verdict verdict = pair.second;
      const Eigen::MatrixXd b = right_hand_sides(family);
      on_ranks(4, [&](const World& world) {
        const Report guarded = solve_family(world, family, b, one_inverse()).report;
        const bool inverted = verdict == Verdict::accepted || verdict == Verdict::refined;
        CHECK_MESSAGE(guarded.verdict == verdict, family.name);
        CHECK((guarded.plan.algorithm == Algorithm::iterative) == inverted);
        const Outcome published = solve_family(world, family, b, one_inverse(false));
        CHECK(published.report.verdict == Verdict::turned_off);
        if (world.rank() == 0)
          CHECK_MESSAGE((published.ratio > 30) == (verdict != Verdict::accepted), family.name);
      });
    }
  }

  TEST_CASE("the same holds for trtri") {
    on_ranks(4, [](const World& world) {
      const Options halving{.inversion_block = 48};
      CHECK(invert_family(world, named("easy"), halving).report.verdict == Verdict::accepted);
      CHECK(invert_family(world, named("terms overflow but the inverse"), {}).report.verdict ==
            Verdict::out_of_range);
      const Family& kernel = named("Gaussian");
      CHECK(invert_family(world, kernel, halving).report.plan.algorithm == Algorithm::substitution);
      const Outcome published = invert_family(world, kernel, {.inversion_block = 1, .guard = false});
      if (world.rank() == 0) CHECK(published.ratio > 30);
    });
  }

  TEST_CASE("NaN or infinity in one right-hand side stays there, in any panel") {
    const Family& easy = named("easy");
    Eigen::MatrixXd b = Dice(1).matrix(easy.a.rows(), 400);
    b(5, 250) = not_a_number;
    b(0, 399) = std::numeric_limits<double>::infinity();
    on_ranks(4, [&](const World& world) {
      for (const Algorithm algorithm :
           {Algorithm::iterative, Algorithm::recursive, Algorithm::substitution}) {
        for (const bool guard : {true, false}) {
          const Options options{
              .algorithm = algorithm, .block = 48, .guard = guard, .workspace_limit = 200'000};
          const auto a = scatter(Grid{world}, easy.a);
          auto x = scatter(a.grid(), b);
          trsm(lower(a), x, options);
          const Eigen::MatrixXd whole = gather(x);
          if (world.rank() != 0) continue;
          CHECK(whole.array().isFinite().colwise().all().count() == 398);
          CHECK(worst_ratio(easy.a, whole, b) <= 30);
        }
      }
    });
  }

  TEST_CASE("the table in docs/accuracy.md" * doctest::skip()) {
    for (const Family& family : families(1024)) {
      const Eigen::MatrixXd b = right_hand_sides(family);
      const bool invertible = inverse_is_representable(family.a);
      on_ranks(6, [&](const World& world) {
        const Options whole{.algorithm = Algorithm::iterative, .block = family.a.rows()};
        Options published = whole;
        published.guard = false;
        const Outcome by_default = solve_family(world, family, b, {});
        const Outcome guarded = solve_family(world, family, b, whole);
        const Outcome unguarded = solve_family(world, family, b, published);
        const double inverse = invertible ? invert_family(world, family, {}).ratio : not_a_number;
        if (world.rank() != 0) return;
        std::printf("| %s | %.2g | %.2g | %.2g | %.2g | %s | %.2g | %.2g |\n", family.name.c_str(),
                    worst_ratio(family.a, plain_substitution(family.a, b), b), by_default.ratio,
                    unguarded.ratio, guarded.report.growth, name(guarded.report.verdict), guarded.ratio,
                    inverse);
      });
    }
  }
}

}  // namespace
