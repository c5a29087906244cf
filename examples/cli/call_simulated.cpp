// Instantiates the calls and the benchmark for simulated ranks.

#include "bench_on_rank.hpp"
#include "call_on_rank.hpp"
#include "simulated_ranks.hpp"

namespace catrsm::cli {

template <class T>
Outcome<T> call_simulated(int ranks, const Call& call, const Operands<T>& operands) {
  return on_simulated_ranks<Outcome<T>>(ranks, call, [&](const Simulated& world, const auto& measure) {
    return call_on_rank(world, measure, call, operands);
  });
}

template Outcome<double> call_simulated(int, const Call&, const Operands<double>&);
template Outcome<Complex> call_simulated(int, const Call&, const Operands<Complex>&);

Timing bench_simulated(const Bench& bench) {
  return on_simulated_ranks<Timing>(bench.ranks.value_or(1), bench.call,
                                    [&](const Simulated& world, const auto& measure) {
                                      return bench_on_rank<double>(world, measure, bench);
                                    });
}

}  // namespace catrsm::cli
