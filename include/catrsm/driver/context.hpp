#pragma once

#include <catrsm/algorithms/engine.hpp>
#include <catrsm/layout/operands.hpp>
#include <catrsm/plan/product_plan.hpp>

namespace catrsm::detail {

template <class G, class Kernels>
auto engine_of(const G& grid, const Kernels& kernels, Index spare_bytes) {
  using Net = decltype(network_of(grid, spare_bytes));
  return Engine<Net, Kernels>{network_of(grid, spare_bytes), kernels, Access::state(grid).sorted_ranks};
}

/// A matrix as the planner sees it, next to A.
template <class T>
Operand operand_beside(const Distributed<T>& a, const Distributed<T>& other) {
  return {other.distribution, other.placement() != a.placement()};
}

}  // namespace catrsm::detail
