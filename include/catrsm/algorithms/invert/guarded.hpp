#pragma once

#include <catrsm/algorithms/invert/probes.hpp>
#include <catrsm/algorithms/invert/recursive.hpp>
#include <catrsm/core/floating_point_environment.hpp>

namespace catrsm::detail {

/// A := A⁻¹ by halving, unless the guard refuses the result: then A is as it was.
template <class T, class Engine>
Judgement guarded_inverse(const Engine& engine, const InversionPlan& plan, const Distributed<T>& a) {
  const QuietArithmetic quiet;
  const Distributed<T> original = copy_on(engine.net, a, a.distribution);
  recursive_inverse<T>(engine, plan.levels, a);
  // An inversion that never halves across ranks is substitution, and can only overflow.
  const bool substituted = plan.levels.empty();
  const double mine = substituted ? (is_finite(a) ? 0 : infinity) : probe_residual(engine, original, a);
  const double growth = engine.worst("the guard's verdict", mine)[0];
  if (substituted && growth == 0) return {};
  if (is_refusal(verdict_on(growth))) copy_in_common(original, a);
  return {verdict_on(growth), growth};
}

inline Estimate guarded_inverse_cost(const CostModel& model, const Partition& a, const InversionPlan& plan) {
  const Estimate check = plan.levels.empty() ? model.copy(entries(a)) : probe_cost(model, a);
  return (plan.cost + check + model.send(ceil_log2(a.sides().ranks()), 0)).holding(piece_bytes(model, a));
}

}  // namespace catrsm::detail
