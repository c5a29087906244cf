// Compares the costs that a plan predicts with those that the simulator counts. The messages (S) and the
// words (W) are estimates, and must be near. The workspace must be an upper bound.

#include "../support/dry_run.hpp"
#include "../support/scene.hpp"

#include <algorithm>
#include <optional>
#include <vector>

namespace {
using namespace support;

/// The routines that are tried together: trsm, trmm, trtri, gemm and Solver; or potrf, potrs, potri, hegst
/// and herk; or getrf, getrs and getri; or qr and least_squares.
enum class Family { triangular, cholesky, lu, qr };

/// Returns the predicted and simulated costs of a dry run of a random routine of the family. The grid, the
/// layout and the options are random too.
Run random_run(Family family, int seed) {
  Run run;
  simulate(Dice(seed).among({2, 4, 6, 8, 9, 12, 16, 24}), [&](const Simulated& world) {
    Dice dice(5000 + seed);
    const auto sides = detail::divisors(world.size());
    const int rows = sides[dice.between(0, static_cast<int>(sides.size()) - 1)];
    const Grid grid{world, RowMajor{rows, world.size() / rows}};
    const Index n = dice.between(600, 3000);
    const Index k = dice.between(100, 3000);
    const BlockCyclic layout{dice.among({1, 4, 7, 16, 25})};
    auto a = zeros<Dry<double>>(grid, n, n, layout);
    auto b = zeros<Dry<double>>(grid, n, k, dice.one_in(4) ? BlockCyclic{dice.between(1, 25)} : layout);
    auto c = b;
    Options options = random_options(dice, world.size());
    // Those options are meant for small matrices, so their block sizes are scaled up to these.
    options.machine = {};
    options.inversion_block *= 40;
    if (options.block > 0) options.block = n / dice.between(1, 12);
    const int routine = dice.between(0, 7);
    // A tournament holds several squares as wide as its panel, so the panels of LU must be narrow.
    if (family == Family::lu && routine <= 5) options.block /= 8;
    // A cube may force a Gram matrix of order 3000 to be replicated, for which the default limit is too low.
    if (family == Family::qr && options.cube) options.workspace_limit = Index{1} << 30U;
    Run mine;
    // Only a Solver's solve is measured, so it is constructed beforehand.
    std::optional<Solver<Dry<double>, Grid<Simulated>>> solver;
    if (family == Family::triangular && routine == 3) solver.emplace(lower(a), k, options);
    auto l = a;
    Permutation p;
    if (family == Family::lu && routine >= 6) getrf(a, p);
    mine.costs = world.measure([&] {
      if (family == Family::qr) {
        const auto square = a.block(0, 0, std::min(n, k), std::min(n, k));
        const auto narrow = c.block(0, 0, square.rows(), 10);
        const auto tall = n >= k ? b.view() : transpose(b);
        const auto long_side = n >= k ? c.block(0, 20, n, 10) : transpose(c.block(n - 10, 0, 10, k));
        if (routine <= 3) mine.report = qr(tall, upper(square), options);
        if (routine == 4 || routine == 5) mine.report = least_squares(tall, long_side, narrow, options);
        if (routine >= 6) mine.report = least_squares(transpose(tall), narrow, long_side, options);
        return;
      }
      if (family == Family::lu) {
        if (routine <= 5) mine.report = getrf(routine <= 2 ? a : b, p, options);
        if (routine == 6) mine.report = getrs(a, p, b, options);
        if (routine == 7) mine.report = getri(a, p, options);
        return;
      }
      if (family == Family::cholesky) {
        if (routine <= 2) mine.report = potrf(routine == 0 ? upper(a) : lower(a), options);
        if (routine == 3) mine.report = potrs(lower(a), b, options);
        if (routine == 4) mine.report = potri(lower(a), options);
        if (routine == 5) mine.report = hegst(lower(a), lower(l), options);
        if (routine >= 6)
          mine.report = herk(Dry<double>(1), b, Dry<double>(1), routine == 6 ? upper(a) : lower(a), options);
        return;
      }
      if (routine == 0) mine.report = gemm(a, b, c, options);
      if (routine == 1) mine.report = trmm(lower(a), b, options);
      if (routine == 2) mine.report = trtri(lower(a), options);
      if (solver) mine.report = solver->solve(b);
      if (routine > 3) mine.report = trsm(routine == 4 ? upper(a) : lower(a), b, options);
    });
    if (world.rank() == 0) run = mine;
  });
  return run;
}

/// Returns the factor, at least 1, by which a prediction is too high or too low.
double misfit(double predicted, double simulated) {
  return std::max(predicted / simulated, simulated / predicted);
}

/// The largest misfits that are allowed, over many runs.
struct MisfitLimits {
  double median;
  double percentile_90;
  double worst;
};

/// Checks the predicted workspace of each of `seeds` random runs, and the misfits of S and W over all.
void check_predictions(Family family, int seeds, const MisfitLimits& limits) {
  std::vector<double> messages;
  std::vector<double> words;
  for (int seed = 0; seed < seeds; ++seed) {
    CAPTURE(seed);
    const auto [report, simulated] = random_run(family, seed);
    const Costs& predicted = report.plan.predicted;
    CHECK(simulated.workspace <= predicted.workspace);
    messages.push_back(misfit(predicted.messages, simulated.messages));
    words.push_back(misfit(predicted.words, simulated.words));
  }
  for (std::vector<double>* misfits : {&messages, &words}) {
    std::ranges::sort(*misfits);
    CHECK((*misfits)[seeds / 2] <= limits.median);
    CHECK((*misfits)[seeds * 9 / 10] <= limits.percentile_90);
    CHECK(misfits->back() <= limits.worst);
  }
}

TEST_SUITE("predictions") {
  TEST_CASE("random solves, products and inversions cost about what their plans predict") {
    check_predictions(Family::triangular, 300, {.median = 1.06, .percentile_90 = 1.33, .worst = 2.1});
  }

  TEST_CASE("random calls of the Cholesky family cost about what their plans predict") {
    check_predictions(Family::cholesky, 100, {.median = 1.1, .percentile_90 = 1.5, .worst = 3});
  }

  TEST_CASE("random calls of the LU family cost about what their plans predict") {
    check_predictions(Family::lu, 60, {.median = 1.2, .percentile_90 = 1.5, .worst = 2});
  }

  TEST_CASE("random calls of qr and least_squares cost about what their plans predict") {
    check_predictions(Family::qr, 40, {.median = 1.2, .percentile_90 = 1.5, .worst = 2});
  }

  TEST_CASE("getrf sends far fewer messages by tournaments than by partial pivoting") {
    simulate(64, [](const Simulated& world) {
      auto a = zeros<Dry<double>>(Grid{world}, 1024, 1024, BlockCyclic{64});
      Permutation p;
      const auto costs = [&](Pivoting pivoting) {
        return world.measure(
            [&] { getrf(a, p, {.block = 64, .cube = Cube{8, 1, 8}, .pivoting = pivoting}); });
      };
      CHECK(costs(Pivoting::tournament).messages < costs(Pivoting::partial).messages / 10);
    });
  }

  TEST_CASE("a solve for one column runs as a pipeline, and sends about the predicted messages") {
    for (const RowMajor sides : {RowMajor{32, 1}, {16, 2}, {1, 2}}) {
      simulate(sides.rows * sides.cols, [&](const Simulated& world) {
        constexpr Index tiles = 64;
        const auto a = zeros<Dry<double>>(Grid{world, sides}, 64 * tiles, 64 * tiles, BlockCyclic{});
        auto x = zeros<Dry<double>>(a.grid(), a.rows(), 1, BlockCyclic{});
        Costs predicted;
        const Costs costs = world.measure([&] { predicted = trsm(lower(a), x).plan.predicted; });
        // So few words mean that only vectors travel, and none of A.
        CHECK(costs.words < 3 * a.rows());
        CHECK(misfit(predicted.messages, costs.messages) < 1.1);
        CHECK(costs.workspace <= predicted.workspace);
      });
    }
  }

  TEST_CASE("herk takes half of gemm's flops, and potrf sends fewer words on a 3D grid than on a 2D one") {
    simulate(256, [](const Simulated& world) {
      const Dry<double> one(1);
      auto a = zeros<Dry<double>>(Grid{world}, 8192, 8192, BlockCyclic{4});
      auto c = a;
      const Costs herk_costs = world.measure([&] { herk(one, a, one, lower(c)); });
      CHECK(herk_costs.flops < 0.55 * 8192 * 8192 * 8192 / 256);
      const auto words = [&](Cube cube) {
        return world.measure([&] { potrf(lower(a), {.block = 256, .cube = cube}); }).words;
      };
      CHECK(words({8, 4, 8}) < 0.85 * words({16, 1, 16}));
    });
  }
}
}  // namespace
