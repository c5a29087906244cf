#pragma once

#include <catrsm/algorithms/engine.hpp>
#include <catrsm/algorithms/options.hpp>
#include <catrsm/driver/operands.hpp>
#include <catrsm/matrix/checks.hpp>
#include <catrsm/movement/alignment.hpp>

#include <optional>
#include <utility>

namespace catrsm::detail {

template <class G, class Kernels>
auto engine_of(const G& grid, const Kernels& kernels, Index spare_bytes, Shape shape = {}) {
  const Order order = shape.kind == Shape::upper ? Order::backwards : Order::forwards;
  using Net = decltype(network_of(grid, spare_bytes));
  return Engine<Net, Kernels>{
      network_of(grid, spare_bytes), {kernels, order}, Access::state(grid).sorted_ranks};
}

/// A matrix as the planner sees it, next to A.
template <class T>
Operand operand_beside(const Distributed<T>& a, const Distributed<T>& other) {
  return {other.distribution, other.placement() != a.placement()};
}

/// Spreading work out takes a message there and one back.
inline bool is_too_short_to_share(Amount seconds, const Options& options) {
  return seconds <= 2 * Amount::of(options.machine.per_message);
}

/// `plan_for(operands)`, for the whole grid or for the part of it that holds them, whichever is faster. The
/// operands are left as the plans want them.
template <class T, std::size_t Count, class PlanFor>
auto plan_near_or_wide(Operands<T, Count>& operands, const Options& options, PlanFor plan_for) {
  auto near = options.cube ? std::nullopt : narrowed_to_holders(operands);
  if (!near) return plan_for(operands);
  auto plans = plan_for(*near);
  if (!plans->fit.holds() || !is_too_short_to_share(plans->seconds(), options)) {
    auto wide = plan_for(operands);
    if (wide->fit.holds() && (!plans->fit.holds() || wide->seconds() < plans->seconds())) return wide;
  }
  operands = std::move(*near);
  return plans;
}

}  // namespace catrsm::detail
