// Instantiates the benchmark for `Dry` scalars on simulated ranks.

#include "bench_on_rank.hpp"
#include "simulated_ranks.hpp"

namespace catrsm::cli {

Timing bench_dry(const Bench& bench) {
  Timeline timeline;
  return on_simulated_ranks<Timing>(bench.ranks.value_or(1), bench.call, timeline,
                                    [&](const Simulated& world, const Measure& measure) {
                                      return bench_on_rank<Dry<double>>(world, measure, bench);
                                    });
}

}  // namespace catrsm::cli
