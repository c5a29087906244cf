#include "../support/dry_run.hpp"

namespace {
using namespace support;

TEST_SUITE("the planner") {
  struct Shape {
    Index n, k;
    int ranks;
    Index tile;
  };

  TEST_CASE("it predicts S and W within 15%") {
    for (const auto [n, k, ranks, tile] : {Shape{4096, 4096, 64, 64},
                                           {8192, 256, 64, 64},
                                           {256, 65536, 64, 64},
                                           {2048, 2048, 16, 1},
                                           {3000, 700, 36, 64},
                                           {700, 9000, 24, 48},
                                           {4096, 1024, 13, 64}}) {
      for (const Routine routine : {Routine::trsm, Routine::gemm}) {
        const Run run = dry_run(routine, n, k, ranks, {}, tile);
        const Costs& predicted = run.report.plan.predicted;
        CAPTURE(n);
        CAPTURE(k);
        CHECK(std::abs(predicted.messages / run.costs.messages - 1) <= 0.15);
        CHECK(std::abs(predicted.words / run.costs.words - 1) <= 0.15);
      }
    }
  }

  TEST_CASE("no plan that can be set by hand is 15% faster than its choice") {
    for (const auto [n, k, ranks, tile] : {Shape{1024, 1024, 8, 1}, {4000, 100, 6, 50}, {300, 9000, 6, 32}}) {
      const double chosen = dry_run(Routine::trsm, n, k, ranks, {}, tile).costs.seconds;
      for (const Algorithm algorithm :
           {Algorithm::iterative, Algorithm::recursive, Algorithm::substitution}) {
        for (const int rows : {1, 2}) {
          for (const int inner : detail::divisors(ranks / 2)) {
            for (Index block = n; block >= n / 16; block /= 2) {
              const Options options{.algorithm = algorithm,
                                    .block = block,
                                    .cube = Cube{rows, inner, ranks / rows / inner},
                                    .workspace_limit = Index{1} << 40U};
              CHECK(chosen <= 1.15 * dry_run(Routine::trsm, n, k, ranks, options, tile).costs.seconds);
            }
          }
        }
      }
    }
  }

  TEST_CASE("lookahead hides messages behind the flops") {
    const Machine machine;
    for (const Routine routine : {Routine::trsm, Routine::gemm}) {
      const Options options{.algorithm = Algorithm::substitution, .block = 256, .cube = Cube{1, 1, 4}};
      const Costs costs = dry_run(routine, 4096, 2048, 4, options, 32).costs;
      const double waiting = costs.messages * machine.per_message + costs.words * machine.per_word;
      CHECK(costs.seconds < costs.flops * machine.per_flop + 0.75 * waiting);
    }
  }
}

}  // namespace
