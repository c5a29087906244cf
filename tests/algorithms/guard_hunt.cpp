// A seeded hunt for systems that get a bad answer past the guard, and for good ones that it slows.
#include "../support/guarded_calls.hpp"
#include "../support/scene.hpp"

#include <cstdlib>

namespace {
using namespace support;

/// Some kind of triangle, of a random badness.
Eigen::MatrixXd random_triangle(Dice& dice, Index n) {
  const double weight = std::pow(10, 3 * dice.uniform() - 0.7);
  const Index band = dice.among<Index>({1, 2, 5, n, n});
  const auto banded = [&](const std::function<double()>& below) {
    return lower_of(
        n, [&](Index i, Index j) { return i == j ? 1 + dice.uniform() : (i - j <= band ? below() : 0); });
  };
  switch (dice.between(0, 5)) {
    case 0:
      return gaussian_kernel_factor(n, std::pow(10, -dice.between(1, 11)));
    case 1:
      return banded([&] { return weight * dice.normal(); });
    case 2:
      return banded([&] { return -weight; });
    case 3:
      return banded(
          [&] { return dice.one_in(8) ? dice.normal() * std::ldexp(weight, dice.between(-9, 9)) : 0; });
    case 4:
      return upper_factor_of_qr(dice.matrix(n, n) * powers_of_two(dice, n, dice.between(0, 20)).asDiagonal() *
                                dice.matrix(n, n))
          .transpose();
    default:
      Eigen::MatrixXd a = banded([&] { return dice.uniform() / static_cast<double>(band); });
      const Index side = dice.between(1, static_cast<int>(n));
      const Index at = dice.between(0, static_cast<int>(n - side));
      a.block(at, at, side, side) = random_triangle(dice, side);
      return a;
  }
}

LinearSystem random_system(Dice& dice) {
  const Index n = dice.between(2, 120);
  const Eigen::MatrixXd a = random_triangle(dice, n);
  Eigen::MatrixXd x = dice.matrix(n, dice.between(1, 3));
  if (dice.one_in(3)) x = powers_of_two(dice, n, 30).asDiagonal() * x;
  if (dice.one_in(4)) x = (dice.matrix(n, x.cols()).array() > 0.3).select(x, 0);
  if (dice.one_in(6)) x *= std::ldexp(1.0, dice.between(-990, 990));
  const LinearSystem system{a, dice.one_in(4) ? x : Eigen::MatrixXd(precise_product(a, x).cast<double>())};
  return dice.one_in(2) ? system : system.scaled(dice, dice.among({4, 40, 200}));
}

struct Tally {
  int judged = 0;
  int broken = 0;
  std::array<int, 7> verdicts{};

  int of(Verdict verdict) const { return verdicts[static_cast<int>(verdict)]; }
};

/// CATRSM_HUNT_SEEDS asks for a longer hunt.
int seeds_to_hunt() {
  const char* const asked = std::getenv("CATRSM_HUNT_SEEDS");
  return asked ? std::stoi(asked) : 300;
}

Tally hunt(bool guard, bool inverts) {
  Tally tally;
  for (int seed = 0; seed < seeds_to_hunt(); ++seed) {
    Dice dice(seed);
    const LinearSystem system = random_system(dice);
    if (inverts && !inverse_is_representable(system.a)) continue;
    const int ranks = dice.between(2, 12);
    Options options = random_options(dice, ranks);
    options.algorithm = Algorithm::iterative;
    options.guard = guard;
    const auto call = static_cast<Call>(dice.between(0, 3));
    const Index block = dice.between(1, 12);
    Answer answer;
    on_ranks(ranks, [&](const World& world) {
      const Answer mine =
          inverts ? invert_triangle(Grid{world}, system.a, options, call == Call::backwards, block)
                  : solve_system(Grid{world}, system, options, call, block);
      if (world.rank() == 0) answer = mine;
    });
    const Judge judge(system.a, system.b);
    if (!inverts && judge.promised().empty()) continue;
    const Ratios worst = inverts ? inverse_ratios(system.a, answer.x) : judge.worst(answer.x);
    // An inverse is only probed, so its entries get some room.
    const bool holds = inverts ? worst.norms <= 30 && worst.entries <= 16 : worst.hold();
    CHECK_MESSAGE((holds || !guard), "seed ", seed, ": ", worst.entries, " and ", worst.norms);
    ++tally.judged;
    tally.broken += holds ? 0 : 1;
    ++tally.verdicts[static_cast<int>(answer.report.verdict)];
  }
  return tally;
}

TEST_SUITE("the guard") {
  TEST_CASE("no random system gets a bad answer past it, though many do when it is off") {
    const Tally guarded = hunt(true, false);
    CHECK(guarded.judged > seeds_to_hunt() * 3 / 4);
    for (const Verdict verdict :
         {Verdict::accepted, Verdict::refined, Verdict::rejected, Verdict::out_of_range})
      CHECK(guarded.of(verdict) > 0);
    const Tally unguarded = hunt(false, false);
    CHECK(unguarded.broken > unguarded.judged / 10);
  }

  TEST_CASE("nor a bad inverse") {
    const Tally guarded = hunt(true, true);
    CHECK(guarded.of(Verdict::accepted) > seeds_to_hunt() / 3);
    const Tally unguarded = hunt(false, true);
    CHECK(unguarded.broken > unguarded.judged / 20);
  }

  TEST_CASE("a graded corner, and answers that an inverse would lose to underflow, in the planner's blocks") {
    constexpr Index n = 1024;
    const Eigen::MatrixXd corner = graded_corner(n);
    const Eigen::MatrixXd x = Dice(1).matrix(n, 16).array() + 1.5;
    const LinearSystem graded{corner, precise_product(corner, x).cast<double>()};
    LinearSystem decaying{lower_of(n, [](Index i, Index j) { return i == j ? 1 : (i == j + 1 ? -0.01 : 0); }),
                          Eigen::MatrixXd::Zero(n, 16)};
    decaying.b.row(0).setConstant(1e200);
    on_ranks(16, [&](const World& world) {
      const Options inverting{.algorithm = Algorithm::iterative};
      const Answer first = solve_system(Grid{world}, graded, inverting, Call::left, 64);
      const Answer second = solve_system(Grid{world}, decaying, inverting, Call::left, 64);
      const Answer by_default = solve_system(Grid{world}, graded, {}, Call::left, 64);
      const Answer third =
          solve_system(Grid{world}, decaying, {.algorithm = Algorithm::iterative, .block = 256});
      CHECK(first.report.growth > 0);
      if (world.rank() != 0) return;
      CHECK((first.x - x).cwiseAbs().maxCoeff() < 1e-3);
      CHECK((by_default.x - x).cwiseAbs().maxCoeff() < 1e-3);
      CHECK(std::abs(second.x(162, 0) / 1e-124 - 1) < 1e-13);
      CHECK(std::abs(third.x(162, 0) / 1e-124 - 1) < 1e-13);
    });
  }

  TEST_CASE("the factors of real problems are accepted in blocks of 512, scaled or not") {
    constexpr Index n = 1024;
    Dice dice(5);
    const Eigen::MatrixXd lu = lu_factors(dice.matrix(n, n));
    // Those that are upper are stood on their heads, and solved backwards.
    const std::tuple<const char*, Eigen::MatrixXd, Call> factors[] = {
        {"L of LU", lu.triangularView<Eigen::UnitLower>(), Call::left},
        {"U of LU", Eigen::MatrixXd(lu.triangularView<Eigen::Upper>()).reverse(), Call::backwards},
        {"stiffness", stiffness_factor(32), Call::prepared},
        {"Matérn", matern_factor(dice, n), Call::right},
        {"R of QR", upper_factor_of_qr(dice.matrix(n, n)).reverse(), Call::backwards}};
    for (const auto& factor : factors) {
      const Eigen::MatrixXd& a = std::get<1>(factor);
      const Call call = std::get<2>(factor);
      LinearSystem plain{a, dice.matrix(n, 16)};
      plain.b.rightCols(8) = precise_product(a, plain.b.rightCols(8)).cast<double>();
      const LinearSystem systems[] = {plain, plain.scaled(dice, 20)};
      for (const LinearSystem& system : systems) {
        on_ranks(4, [&](const World& world) {
          const Options options{.algorithm = Algorithm::iterative, .block = 512};
          const Answer solved = solve_system(Grid{world}, system, options, call, 64);
          const Answer inverted =
              invert_triangle(Grid{world}, system.a, options, call == Call::backwards, 64);
          if (world.rank() != 0) return;
          CHECK_MESSAGE(solved.report.verdict == Verdict::accepted, std::string(std::get<0>(factor)));
          CHECK_MESSAGE(inverted.report.verdict == Verdict::accepted, std::string(std::get<0>(factor)));
          const Judge judge(system.a, system.b);
          CHECK((judge.promised().size() == 16 && judge.worst(solved.x).hold()));
        });
      }
    }
  }
}

}  // namespace
