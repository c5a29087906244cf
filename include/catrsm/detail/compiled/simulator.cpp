// The part of catrsm::compiled that starts simulated ranks.

#include <catrsm/detail/comm/simulator/run_ranks.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

namespace catrsm::detail {

template Costs run_ranks(int, const SimulatedProgram&, const Machine&, Index);

}  // namespace catrsm::detail
