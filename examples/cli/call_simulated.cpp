#include "call_on_rank.hpp"

#include <utility>

namespace catrsm::cli {

template <class T>
Outcome<T> call_simulated(int ranks, const Call& call, const Operands<T>& operands) {
  Outcome<T> on_root;
  simulate(ranks, [&](Simulated world) {
    const auto measure = [&](const auto& region) {
      world.measure([] {});  // Serves as a barrier, so that the scatter is not timed.
      Costs costs;
      const double seconds = seconds_of([&] { costs = world.measure(region); });
      return Expense{seconds, costs};
    };
    Outcome<T> mine = call_on_rank(world, measure, call, operands);
    if (world.rank() == 0) on_root = std::move(mine);
  });
  return on_root;
}

template Outcome<double> call_simulated(int, const Call&, const Operands<double>&);
template Outcome<Complex> call_simulated(int, const Call&, const Operands<Complex>&);

}  // namespace catrsm::cli
