// Instantiates the jobs, the demonstration and the benchmark for simulated ranks.

#include "../support/easy_matrix.hpp"
#include "bench_on_rank.hpp"
#include "call_on_rank.hpp"
#include "demonstration.hpp"
#include "job_on_rank.hpp"
#include "simulated_ranks.hpp"
#include "timeline_output.hpp"

namespace catrsm::cli {

Outcome run_simulated(const Job& job) {
  Timeline timeline;
  const auto rank_work = [&](const Simulated& world, const Measure& measure) {
    return job_on_rank(world, measure, job, [&] { write_any_timeline(job.call, timeline); });
  };
  return on_simulated_ranks<Outcome>(job.simulated_ranks.value_or(1), job.call, timeline, rank_work);
}

Outcome solve_generated_system(const Call& call, Index size, Index right_hand_sides) {
  const auto rank_work = [&](const Simulated& world, const Measure& measure) {
    const Grid grid{world};
    auto a = generate(grid, size, size, [&](Index i, Index j) { return examples::easy_entry(size, i, j); });
    const auto b =
        generate(grid, size, right_hand_sides, [](Index i, Index j) { return examples::noise(i, j, 1); });
    auto x = copy(b);
    const Account account = run_call(measure, call, a, b, x);
    return Outcome{.account = account, .residual = residual_of(call, a, b, x)};
  };
  Timeline unused;
  return on_simulated_ranks<Outcome>(demonstration_ranks, call, unused, rank_work);
}

Timing bench_simulated(const Bench& bench) {
  Timeline timeline;
  return on_simulated_ranks<Timing>(bench.ranks.value_or(1), bench.call, timeline,
                                    [&](const Simulated& world, const Measure& measure) {
                                      return bench_on_rank<double>(world, measure, bench);
                                    });
}

}  // namespace catrsm::cli
