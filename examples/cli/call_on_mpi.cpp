// Instantiates the calls and the benchmark for real MPI ranks.

#include "bench_on_rank.hpp"
#include "call_on_rank.hpp"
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
  const auto measure = [&](const auto& region) {
    team.barrier();
    return Expense{seconds_of([&] {
      region();
      team.barrier();
    })};
  };
  return rank_work(Mpi{team}, measure);
}

}  // namespace

template <class T>
Outcome<T> call_on_mpi(const Call& call, const Operands<T>& operands) {
  return on_real_ranks<Outcome<T>>(call, [&](const Mpi& world, const auto& measure) {
    return call_on_rank(world, measure, call, operands);
  });
}

template Outcome<double> call_on_mpi(const Call&, const Operands<double>&);
template Outcome<Complex> call_on_mpi(const Call&, const Operands<Complex>&);

Timing bench_on_mpi(const Bench& bench) {
  return on_real_ranks<Timing>(bench.call, [&](const Mpi& world, const auto& measure) {
    return bench_on_rank<double>(world, measure, bench);
  });
}

}  // namespace catrsm::cli
