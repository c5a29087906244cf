#include "call_on_rank.hpp"

#include <catrsm/mpi.hpp>

namespace catrsm::cli {

template <class T>
Outcome<T> call_on_mpi(const Call& call, const Operands<T>& operands) {
  // Ranks beyond the grid would not hear of an error, and would wait at the barriers for ever.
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
  return call_on_rank(Mpi{team}, measure, call, operands);
}

template Outcome<double> call_on_mpi(const Call&, const Operands<double>&);
template Outcome<Complex> call_on_mpi(const Call&, const Operands<Complex>&);

}  // namespace catrsm::cli
