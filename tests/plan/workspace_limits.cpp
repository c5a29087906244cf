// Checks that a call which accepts a workspace limit keeps to it. The hard cases are those in which one plan
// serves several blocks of a matrix that are distributed differently.

#include "../support/numbers.hpp"
#include "../support/world.hpp"

#include <cmath>
#include <functional>

namespace {
using namespace support;

/// Makes the call with a workspace of `limit` bytes. Each time that the call refuses, it tries again with the
/// bytes that the refusal names. Returns whether the call kept to the limit that it accepted.
bool keeps_to_tightest_limit(const Simulated& world, Options options, Index limit,
                             const std::function<void(const Options&)>& call) {
  options.workspace_limit = limit;
  while (true) {
    try {
      return world.measure([&] { call(options); }).workspace <= options.workspace_limit;
    } catch (const detail::NoPlanFits& refusal) {
      options.workspace_limit = refusal.needed();
    }
  }
}

TEST_SUITE("workspace limits") {
  TEST_CASE("trtri and potri keep to a limit when their panels start on different ranks") {
    struct Case {
      RowMajor sides;
      Index n, block, limit;
    };
    for (const Case& given :
         {Case{{4, 1}, 39, 4, 2476}, Case{{3, 3}, 574, 64, 146433}, Case{{1, 2}, 227, 30, 89717}}) {
      simulate(given.sides.rows * given.sides.cols, [&](const Simulated& world) {
        auto a = zeros<Dry<double>>(Grid{world, given.sides}, given.n, given.n, BlockCyclic{given.block});
        for (const Half half : {Half::lower, Half::upper}) {
          const auto l = triangle(a, half);
          CHECK(keeps_to_tightest_limit(world, {}, given.limit,
                                        [&](const Options& options) { trtri(l, options); }));
          CHECK(keeps_to_tightest_limit(world, {}, given.limit,
                                        [&](const Options& options) { potri(l, options); }));
        }
      });
    }
  }

  TEST_CASE("the guard of trtri keeps to a limit when one rank holds nearly all of the triangle") {
    simulate(8, [](const Simulated& world) {
      auto a = zeros<Dry<double>>(Grid{world, 4, 2}, 45, 45, BlockCyclic{42});
      CHECK(keeps_to_tightest_limit(world, {.algorithm = Algorithm::recursive, .block = 6}, 1,
                                    [&](const Options& options) { trtri(upper(a), options); }));
    });
  }

  TEST_CASE(
      "inversions and solves keep to the tightest limit that they accept, on random grids and layouts") {
    for (int seed = 0; seed < 400; ++seed) {
      CAPTURE(seed);
      Dice dice(seed);
      const RowMajor sides{dice.between(1, 3), dice.between(1, 3)};
      const Index n = dice.between(2, 120);
      const Index k = dice.between(1, 40);
      const Index offset = dice.one_in(3) ? dice.between(1, 9) : 0;
      const BlockCyclic layout{dice.between(1, dice.one_in(4) ? 60 : 12)};
      const Half half = dice.among({Half::lower, Half::upper});
      const Options options{
          .algorithm = dice.among({Algorithm::automatic, Algorithm::recursive, Algorithm::substitution})};
      // The first limit to try is from 1 to 16 times a rank's piece of A.
      const double piece_bytes = static_cast<double>(8 * n * n) / (sides.rows * sides.cols);
      const auto limit = static_cast<Index>(1 + piece_bytes * std::exp2(4 * dice.uniform()));
      const int routine = seed % 4;
      simulate(sides.rows * sides.cols, [&](const Simulated& world) {
        auto a = zeros<Dry<double>>(Grid{world, sides}, offset + n, offset + n, layout);
        auto b = zeros<Dry<double>>(a.grid(), offset + n, k, layout);
        const auto l = triangle(a.block(offset, offset, n, n), half);
        CHECK(keeps_to_tightest_limit(world, options, limit, [&](const Options& limited) {
          if (routine <= 1) trtri(l, limited);
          if (routine == 2) potri(l, limited);
          if (routine == 3) trsm(l, b.block(offset, 0, n, k), limited);
        }));
      });
    }
  }
}

}  // namespace
