// Checks the messages (S), words (W) and flops (F) of each algorithm against the paper's formulas, with the
// corrections of docs/paper.md. The calls are dry runs, which count on the simulator without computing.
//
// As in the paper, L is n × n, B is n × k, a diagonal block has n₀ rows, and the p ranks form a cube of
// p₁ × p₁ × p₂.

#include "../support/dry_run.hpp"

#include <cmath>

namespace {
using namespace support;

/// Returns whether formula/3 ≤ measured ≤ most_ratio·formula. The upper bound fails an algorithm that gathers
/// everything, and the lower bound fails one that skips its work.
bool near(double measured, double formula, double most_ratio = 1.25) {
  return measured >= formula / 3 && measured <= most_ratio * formula;
}

/// On this machine it does not pay to cut a product into steps for lookahead, which the paper does not have.
constexpr Machine cheap_words{.per_word = 5e-10};

TEST_SUITE("the paper's costs") {
  TEST_CASE("MM has the paper's costs on 1D, 2D and 3D grids") {
    struct Row {
      Index n, k;
      int p1, p2;
    };
    for (const auto [n, k, p1, p2] : {Row{2048, 2048, 4, 4}, Row{1024, 4096, 2, 16}, Row{8192, 128, 8, 1},
                                      Row{256, 32768, 1, 64}, Row{4096, 4096, 4, 16}}) {
      const int p = p1 * p1 * p2;
      const Costs costs = dry_run(Routine::gemm, n, k, p, {.block = n, .cube = Cube{p1, p1, p2}}).costs;
      const auto nn = static_cast<double>(n * n);
      const auto nk = static_cast<double>(n * k);
      const double log_p = std::log2(p);
      CAPTURE(p1);
      CHECK(near(costs.words, (p2 > 1 ? nn / (p1 * p1) : 0) + 2 * nk / (p1 * p2) + 2 * nk / p, 1));
      // The bound includes the log p messages in which the ranks compare their arguments.
      CHECK(costs.messages <= 2 * log_p + 2 * std::max(1.0, std::sqrt(p) / p1 / p1));
      CHECK(near(costs.flops, nn * static_cast<double>(k) / p, 1.02));
    }
  }

  TEST_CASE("Rec-TRSM has the paper's costs") {
    SUBCASE("with a wide B, on a 1D grid") {
      // Local work is all but free here. So the planner does not cut B into panels in order to overlap their
      // messages with it, which would take more messages than the paper counts.
      const Options recursive{.algorithm = Algorithm::recursive,
                              .machine = {.per_flop = 1e-14, .per_copy = 0}};
      const Costs costs = dry_run(Routine::trsm, 256, 65536, 64, recursive).costs;
      CHECK(near(costs.words, 256.0 * 256 / 2 + 2 * 256.0 * 65536 / 64, 1));
      CHECK(costs.messages <= 2 * 6 + 2 * 8);
      CHECK(near(costs.flops, 256.0 * 257 / 2 * 65536 / 64, 1));
    }
    SUBCASE("with a large L, whose products use 2D and 3D grids") {
      for (const auto [n, k, n0] : {std::array<Index, 3>{4096, 64, 128}, {4096, 4096, 512}}) {
        constexpr int p = 256;
        const Costs costs = dry_run(Routine::trsm, n, k, p,
                                    {.algorithm = Algorithm::recursive,
                                     .block = n0,
                                     .cube = Cube{16, 16, 1},
                                     .machine = cheap_words})
                                .costs;
        // The base cases allgather n·n₀/2 words. The level whose halves have m rows has n/(2m) products, each
        // of which takes the lesser of 2·m·k/√p words on a 2D grid and 3·(m²·k/p)^(2/3) on a 3D grid.
        double words = static_cast<double>(n * n0) / 2;
        for (double m = static_cast<double>(n) / 2; m >= static_cast<double>(n0); m /= 2) {
          const double mk = m * static_cast<double>(k);
          words += static_cast<double>(n) / 2 / m *
                   std::min(2 * mk / std::sqrt(p), 3 * std::cbrt(m * mk / p * m * mk / p));
        }
        CAPTURE(n);
        CHECK(near(costs.words, words + 2 * static_cast<double>(n * k) * std::log2(p) / p));
        CHECK(near(costs.messages, 4 * static_cast<double>(n) / static_cast<double>(n0) * std::log2(p), 1));
        CHECK(near(costs.flops, static_cast<double>(n * n * k) / 2 / p, 1.2));
      }
    }
  }

  TEST_CASE("RecTriInv has the paper's costs") {
    for (const int p : {16, 64, 256}) {
      constexpr double n = 4096;
      const Costs costs = dry_run(Routine::trtri, 4096, 0, p, {.guard = false, .machine = cheap_words}).costs;
      // ν is the sum of the geometric series over the levels of the recursion.
      const double nu = std::cbrt(2) / (std::cbrt(2) - 1);
      CAPTURE(p);
      CHECK(near(costs.words, nu * (n * n / 8 + n * n / 2) / std::cbrt(p * p), 1));
      // A level on q ranks has two moves, and two products of log q + 2 messages each. Comparing the
      // arguments takes log p more.
      CHECK(costs.messages <= std::log2(p) * std::log2(p) + 8 * std::log2(p));
      CHECK(near(costs.flops, n * n * n / 6 / p, 2));
    }
  }

  TEST_CASE("It-Inv-TRSM, with its Diagonal-Inverter, has the paper's costs") {
    struct Row {
      Index n, k, n0;
      int p1, p2;
    };
    for (const auto [n, k, n0, p1, p2] :
         {Row{4096, 4096, 1024, 4, 16}, Row{16384, 64, 1024, 16, 1}, Row{512, 32768, 512, 1, 64}}) {
      const int p = p1 * p1 * p2;
      const Costs costs =
          dry_run(Routine::trsm, n, k, p,
                  {.algorithm = Algorithm::iterative, .block = n0, .cube = Cube{p1, p1, p2}, .guard = false})
              .costs;
      const auto nk = static_cast<double>(n * k);
      const auto steps = static_cast<double>(n) / static_cast<double>(n0);
      const double ranks_per_block = p / steps;
      const double inversion_words =
          3 * static_cast<double>(n0 * n0) / std::cbrt(ranks_per_block * ranks_per_block);
      const double words_of_l = p2 > 1 ? static_cast<double>(n * n) / 2 / (p1 * p1) : 0;
      CAPTURE(n);
      CHECK(near(costs.words, words_of_l + (p1 > 1 ? 4 * nk / (p1 * p2) : 0) + 2 * nk / p + inversion_words,
                 1));
      CHECK(costs.messages <= 2 * steps * std::log2(p) + 2 * std::log2(p) * std::log2(p));
      CHECK(near(costs.flops, static_cast<double>(n) * (nk / 2 + static_cast<double>(n0 * n0) / 6) / p, 1.6));
    }
  }

  TEST_CASE("on 256 ranks, It-Inv-TRSM sends fewer words than Rec-TRSM, in under a quarter of the messages") {
    const auto costs_of = [](Algorithm algorithm, Index block) {
      return dry_run(Routine::trsm, 8192, 256, 256, {.algorithm = algorithm, .block = block, .guard = false})
          .costs;
    };
    const Costs iterative = costs_of(Algorithm::iterative, 2048);
    const Costs recursive = costs_of(Algorithm::recursive, 256);
    CHECK(iterative.words < recursive.words);
    CHECK(4 * iterative.messages < recursive.messages);
  }

  TEST_CASE("a dry run counts exactly what a real one does") {
    for (const Routine routine : {Routine::trsm, Routine::trtri, Routine::gemm, Routine::prepared}) {
      for (const Algorithm algorithm :
           {Algorithm::iterative, Algorithm::recursive, Algorithm::substitution}) {
        const Options options{
            .algorithm = algorithm, .block = 50, .cube = Cube{3, 2, 2}, .inversion_block = 10};
        CHECK(dry_run(routine, 170, 90, 12, options, 4).costs ==
              run_easy<double>(routine, 170, 90, 12, options, 4).costs);
      }
    }
  }

  TEST_CASE("a prepared solver moves none of L") {
    for (const Algorithm algorithm : {Algorithm::iterative, Algorithm::substitution}) {
      const Options options{.algorithm = algorithm, .block = 512, .cube = Cube{2, 2, 4}};
      const auto words = [&](Index k) {
        return dry_run(Routine::prepared, 4096, k, 16, options).costs.words;
      };
      // The words are proportional to k, so none are L's. That is not quite exact, because a move relays
      // small pieces through other ranks, to save messages.
      CHECK(words(1024) == doctest::Approx(2 * words(512)).epsilon(0.01));
      CHECK(words(64) < dry_run(Routine::trsm, 4096, 64, 16, options).costs.words / 5);
    }
  }

  TEST_CASE("a solve too large to replicate freely keeps to the default workspace limit") {
    const Run run = dry_run(Routine::trsm, 32768, 32768, 64, {});
    constexpr Index operand_bytes_per_rank = Index{2} * 8 * 32768 * 32768 / 64;
    CHECK(run.costs.workspace <= 3 * operand_bytes_per_rank);
  }

  TEST_CASE("the flops of a product with over 2³² columns are counted without overflow") {
    constexpr Index k = Index{3} << 32U;
    const Run run = dry_run(Routine::gemm, 2, k, 4, {.cube = Cube{1, 1, 4}}, Index{1} << 30U);
    CHECK(run.costs.flops >= static_cast<double>(k));
  }
}

}  // namespace
