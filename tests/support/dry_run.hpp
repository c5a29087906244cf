#pragma once

// Simulates one call on a well-conditioned problem, to compare its costs with those that were predicted.

#include "world.hpp"

namespace support {

/// The call to measure. With `prepared`, a Solver is set up first, and only its solve is measured.
enum class Routine { trsm, prepared, trtri, gemm };

struct Run {
  Report report;  ///< What the call returned, which includes its predicted costs.
  Costs costs;    ///< What the simulator measured.
};

/// Simulates `routine` with an n × n matrix A and an n × k matrix B, on the squarest grid of `ranks` ranks.
/// The layout is block-cyclic, with blocks of `layout_block` rows and columns.
template <class T>
Run run_easy(Routine routine, Index n, Index k, int ranks, const Options& options, Index layout_block = 1) {
  Run run;
  const auto program = [&](const Simulated& world) {
    const Grid grid{world};
    const BlockCyclic layout{layout_block};
    auto a =
        generate(grid, n, n, [&](Index i, Index j) { return T(i == j ? static_cast<int>(n) : 1); }, layout);
    auto b = generate(grid, n, k, [](Index, Index) { return T(1); }, layout);
    auto c = b;

    Run mine;
    const auto measure = [&](auto call) { mine.costs = world.measure([&] { mine.report = call(); }); };
    if (routine == Routine::trsm) measure([&] { return trsm(lower(a), b, options); });
    if (routine == Routine::trtri) measure([&] { return trtri(lower(a), options); });
    if (routine == Routine::gemm) measure([&] { return gemm(a, b, c, options); });
    if (routine == Routine::prepared) {
      // The Solver is made when the lambda is, and so before the measurement starts.
      measure([&, solver = Solver(lower(a), k, options)] { return solver.solve(b); });
    }
    if (world.rank() == 0) run = mine;
  };
  simulate(ranks, program, {.machine = options.machine});
  return run;
}

/// Does as `run_easy<double>`, but with no storage or arithmetic, so that the problem can be large.
inline Run dry_run(Routine routine, Index n, Index k, int ranks, const Options& options,
                   Index layout_block = 1) {
  return run_easy<Dry<double>>(routine, n, k, ranks, options, layout_block);
}

}  // namespace support
