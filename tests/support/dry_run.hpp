#pragma once

#include "world.hpp"

namespace support {

enum class Routine { trsm, prepared, trtri, gemm };

struct Run {
  Report report;
  Costs costs;
};

/// The costs of one call on a well-conditioned problem, on the squarest grid, cyclic unless `tile` says
/// otherwise.
template <class T>
Run run_easy(Routine routine, Index n, Index k, int ranks, const Options& options, Index tile = 1) {
  Run run;
  simulate(ranks,
           [&](const Simulated& world) {
             const Grid grid{world};
             auto a = generate(
                 grid, n, n, [&](Index i, Index j) { return T(i == j ? static_cast<int>(n) : 1); },
                 BlockCyclic{tile});
             auto b = generate(grid, n, k, [](Index, Index) { return T(1); }, BlockCyclic{tile});
             auto c = b;
             Run mine;
             const auto measure = [&](auto call) {
               mine.costs = world.measure([&] { mine.report = call(); });
             };
             if (routine == Routine::trsm) measure([&] { return trsm(lower(a), b, options); });
             if (routine == Routine::trtri) measure([&] { return trtri(lower(a), options); });
             if (routine == Routine::gemm) measure([&] { return gemm(a, b, c, options); });
             if (routine == Routine::prepared)
               measure([&, solver = Solver(lower(a), k, options)] { return solver.solve(b); });
             if (world.rank() == 0) run = mine;
           },
           {options.machine});
  return run;
}

inline Run dry_run(Routine routine, Index n, Index k, int ranks, const Options& options, Index tile = 1) {
  return run_easy<Dry<double>>(routine, n, k, ranks, options, tile);
}

}  // namespace support
