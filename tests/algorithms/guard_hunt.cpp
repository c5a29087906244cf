// Searches seeded random systems for a bad answer that the guard lets through. It also checks the converse,
// that the guard accepts the factors of ordinary problems and so does not slow them down.

#include "../support/guarded_calls.hpp"
#include "../support/scene.hpp"

#include <cstdlib>

namespace {
using namespace support;

/// Returns a lower triangle of one of six kinds, whose condition is anywhere from good to very bad.
Eigen::MatrixXd random_triangle(Dice& dice, Index n) {
  const double weight = std::pow(10, 3 * dice.uniform() - 0.7);
  const Index band = dice.among<Index>({1, 2, 5, n, n});
  const auto banded = [&](const std::function<double()>& below) {
    return lower_of(n, [&](Index i, Index j) {
      if (i == j) return 1 + dice.uniform();
      return i - j <= band ? below() : 0.0;
    });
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
      // This is a well-conditioned triangle with another random one as a diagonal block.
      Eigen::MatrixXd a = banded([&] { return dice.uniform() / static_cast<double>(band); });
      const Index side = dice.between(1, static_cast<int>(n));
      const Index at = dice.between(0, static_cast<int>(n - side));
      a.block(at, at, side, side) = random_triangle(dice, side);
      return a;
  }
}

/// Returns a system with a random triangle. Its solution may be graded, sparse, or near an end of the
/// range.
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

/// The outcomes of a search.
struct Tally {
  int judged = 0;                 ///< The number of systems whose answers were measured.
  int broken = 0;                 ///< The number of those answers that missed a bound.
  std::array<int, 7> verdicts{};  ///< How often the guard gave each verdict.

  int of(Verdict verdict) const { return verdicts[static_cast<int>(verdict)]; }
};

/// Returns the number of systems to try. The environment variable CATRSM_HUNT_SEEDS asks for a longer
/// search.
int seeds_to_hunt() {
  const char* const asked = std::getenv("CATRSM_HUNT_SEEDS");
  return asked ? std::stoi(asked) : 300;
}

/// Returns the half in which to give trtri a triangle, so that it is reversed just when `call` reverses it.
Half half_to_invert(Call call) { return call == Call::backwards ? Half::upper : Half::lower; }

enum class HuntedRoutine { trsm, trtri };
enum class GuardSetting { off, on };

/// Runs a routine on every random system, and counts the outcomes. If the guard is on, an answer that misses
/// a bound fails the test.
Tally hunt(HuntedRoutine routine, GuardSetting setting) {
  const bool inverts = routine == HuntedRoutine::trtri;
  const bool guard = setting == GuardSetting::on;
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
      const Answer mine = inverts
                              ? invert_triangle(Grid{world}, system.a, options, half_to_invert(call), block)
                              : solve_system(Grid{world}, system, options, call, block);
      if (world.rank() == 0) answer = mine;
    });
    const Judge judge(system.a, system.b);
    if (!inverts && judge.promised().empty()) continue;
    const Ratios worst = inverts ? inverse_ratios(system.a, answer.x) : judge.worst(answer.x);
    // The guard checks an inverse only on a few probe vectors, so its componentwise bound is looser.
    const bool holds = inverts ? worst.norms <= 30 && worst.entries <= 16 : worst.hold();
    CHECK_MESSAGE((holds || !guard), "seed ", seed, ": ", worst.entries, " and ", worst.norms);
    ++tally.judged;
    tally.broken += holds ? 0 : 1;
    ++tally.verdicts[static_cast<int>(answer.report.verdict)];
  }
  return tally;
}

TEST_SUITE("the guard") {
  TEST_CASE("no random system gets a bad solution with the guard on, though many do with it off") {
    const Tally guarded = hunt(HuntedRoutine::trsm, GuardSetting::on);
    CHECK(guarded.judged > seeds_to_hunt() * 3 / 4);
    for (const Verdict verdict :
         {Verdict::accepted, Verdict::refined, Verdict::rejected, Verdict::out_of_range})
      CHECK(guarded.of(verdict) > 0);
    const Tally unguarded = hunt(HuntedRoutine::trsm, GuardSetting::off);
    CHECK(unguarded.broken > unguarded.judged / 10);
  }

  TEST_CASE("no random triangle gets a bad inverse with the guard on, though many do with it off") {
    const Tally guarded = hunt(HuntedRoutine::trtri, GuardSetting::on);
    CHECK(guarded.of(Verdict::accepted) > seeds_to_hunt() / 3);
    const Tally unguarded = hunt(HuntedRoutine::trtri, GuardSetting::off);
    CHECK(unguarded.broken > unguarded.judged / 20);
  }

  TEST_CASE("trsm is accurate for a graded corner, and where entries of the inverse underflow") {
    constexpr Index n = 1024;
    const Eigen::MatrixXd corner = graded_corner(n);
    const Eigen::MatrixXd x = Dice(1).matrix(n, 16).array() + 1.5;
    const LinearSystem graded{corner, precise_product(corner, x).cast<double>()};
    // Row i of this solution is 10^(200 − 2i). Row 162 is 1e-124, but the entry of the inverse that gives
    // it is 1e-324, which underflows to zero.
    LinearSystem decaying{lower_of(n, [](Index i, Index j) { return i == j ? 1 : (i == j + 1 ? -0.01 : 0); }),
                          Eigen::MatrixXd::Zero(n, 16)};
    decaying.b.row(0).setConstant(1e200);
    on_ranks(16, [&](const World& world) {
      const Options inverting{.algorithm = Algorithm::iterative};
      const Answer graded_answer = solve_system(Grid{world}, graded, inverting, Call::left, 64);
      const Answer decaying_answer = solve_system(Grid{world}, decaying, inverting, Call::left, 64);
      const Answer by_default = solve_system(Grid{world}, graded, {}, Call::left, 64);
      const Answer in_large_blocks =
          solve_system(Grid{world}, decaying, {.algorithm = Algorithm::iterative, .block = 256});
      CHECK(graded_answer.report.growth > 0);
      if (world.rank() != 0) return;
      CHECK((graded_answer.x - x).cwiseAbs().maxCoeff() < 1e-3);
      CHECK((by_default.x - x).cwiseAbs().maxCoeff() < 1e-3);
      CHECK(std::abs(decaying_answer.x(162, 0) / 1e-124 - 1) < 1e-13);
      CHECK(std::abs(in_large_blocks.x(162, 0) / 1e-124 - 1) < 1e-13);
    });
  }

  TEST_CASE("the guard accepts LU, Cholesky and QR factors in blocks of 512, scaled or not") {
    constexpr Index n = 1024;
    Dice dice(5);
    const Eigen::MatrixXd lu = lu_factors(dice.matrix(n, n));
    struct Factor {
      const char* name;
      Eigen::MatrixXd a;
      Call call;
    };
    // An upper factor is reversed to make it lower, and Call::backwards restores it for the library.
    const Factor factors[] = {
        {"L of LU", lu.triangularView<Eigen::UnitLower>(), Call::left},
        {"U of LU", Eigen::MatrixXd(lu.triangularView<Eigen::Upper>()).reverse(), Call::backwards},
        {"stiffness", stiffness_factor(32), Call::prepared},
        {"Matérn", matern_factor(dice, n), Call::right},
        {"R of QR", upper_factor_of_qr(dice.matrix(n, n)).reverse(), Call::backwards}};
    for (const Factor& factor : factors) {
      const Eigen::MatrixXd& a = factor.a;
      const Call call = factor.call;
      LinearSystem plain{a, dice.matrix(n, 16)};
      plain.b.rightCols(8) = precise_product(a, plain.b.rightCols(8)).cast<double>();
      const LinearSystem systems[] = {plain, plain.scaled(dice, 20)};
      for (const LinearSystem& system : systems) {
        on_ranks(4, [&](const World& world) {
          const Options options{.algorithm = Algorithm::iterative, .block = 512};
          const Answer solved = solve_system(Grid{world}, system, options, call, 64);
          const Answer inverted = invert_triangle(Grid{world}, system.a, options, half_to_invert(call), 64);
          if (world.rank() != 0) return;
          CHECK_MESSAGE(solved.report.verdict == Verdict::accepted, std::string(factor.name));
          CHECK_MESSAGE(inverted.report.verdict == Verdict::accepted, std::string(factor.name));
          const Judge judge(system.a, system.b);
          CHECK((judge.promised().size() == 16 && judge.worst(solved.x).hold()));
        });
      }
    }
  }
}

}  // namespace
