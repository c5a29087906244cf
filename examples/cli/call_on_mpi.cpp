// Instantiates the jobs and the benchmark for real MPI ranks.

#include "bench_on_rank.hpp"
#include "job_on_rank.hpp"
#include "stopwatch.hpp"

#include <catrsm/mpi.hpp>

namespace catrsm::cli {
namespace {

/// Returns `rank_work(world, measure)` on the ranks of the grid, and an empty result on any others.
template <class Result>
Result on_real_ranks(const Call& call, const auto& rank_work) {
  // Ranks beyond the grid are split off. They would not hear of an error in the call, and would wait at the
  // barriers for ever.
  const boost::mpi::communicator world;
  const bool idle = call.grid && world.rank() >= Index{call.grid->rows} * call.grid->cols;
  const boost::mpi::communicator team = world.split(idle ? 1 : 0);
  if (idle) return {};
  const Measure measure = [&](const std::function<void()>& region) {
    team.barrier();
    return Expense{seconds_of([&] {
      region();
      team.barrier();
    })};
  };
  return rank_work(Mpi{team}, measure);
}

}  // namespace

Outcome run_on_mpi(const Job& job) {
  return on_real_ranks<Outcome>(job.call, [&](const Mpi& world, const Measure& measure) {
    return job_on_rank(world, measure, job, [] {});
  });
}

Timing bench_on_mpi(const Bench& bench) {
  return on_real_ranks<Timing>(bench.call, [&](const Mpi& world, const Measure& measure) {
    return bench_on_rank<double>(world, measure, bench);
  });
}

}  // namespace catrsm::cli
