#pragma once

// Makes the context of a call from a user's Grid. The algorithms and the moves know only contexts, and
// never see a Grid.

#include <catrsm/detail/context/call_context.hpp>
#include <catrsm/detail/context/compiled_context.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/index.hpp>
#include <catrsm/packed_kernels.hpp>

namespace catrsm::detail {

/// Returns the context of a call on all the ranks of a grid. The grid and the kernels must outlive it.
/// `spare_bytes` is the workspace that the call's plan leaves free, in which a move may be relayed.
template <class G, class Kernels>
auto context_of(const G& grid, Index spare_bytes, const Kernels& kernels) {
  const auto& state = Access::state(grid);
  return CallContext<decltype(state.comm), decltype(state.collectives), Kernels>{
      state.comm, state.collectives, state.sorted_ranks, spare_bytes, {kernels, SummationOrder::forwards}};
}

/// Returns the context of a call that takes no kernels. It holds PackedKernels all the same. So it has the
/// type of most other contexts, and a program compiles the movement of data only once.
template <class G>
auto context_of(const G& grid, Index spare_bytes) {
  static constexpr PackedKernels default_kernels;
  return context_of(grid, spare_bytes, default_kernels);
}

/// Moves a matrix into another of the same size, on any grids of this grid's communicator.
template <class G, class T>
void move_between_layouts(const G& grid, const Distributed<T>& source, const Distributed<T>& target) {
  with_compiled_context<T>(context_of(grid, least_default_workspace),
                           [&](const auto& context) { detail::move(context, source, target); });
}

}  // namespace catrsm::detail
