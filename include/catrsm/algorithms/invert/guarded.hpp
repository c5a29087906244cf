#pragma once

#include <catrsm/algorithms/invert/diagonal_blocks.hpp>
#include <catrsm/core/quiet.hpp>

namespace catrsm::detail {

/// A := A⁻¹ by halving, unless the guard refuses the result: then A is as it was.
template <class T, class Engine>
Judgement guarded_inverse(const Engine& engine, const InversionPlan& plan, const Distributed<T>& a) {
  const QuietArithmetic quiet;
  const Distributed<T> original = copy_on(engine.net, a, a.distribution);
  Judgement judgement;
  if (plan.levels.empty()) {
    // An inversion that never halves across ranks is substitution, and can only overflow.
    recursive_inverse<T>(engine, {}, a);
    if (engine.worst(is_finite(a) ? 0 : 1, "the check for overflow") > 0)
      judgement.verdict = Verdict::out_of_range;
  } else {
    judgement.growth = engine.worst(invert_and_measure(engine, plan, original, a), "the guard's verdict");
    judgement.verdict = verdict_on_inverse(judgement.growth, a.rows());
  }
  if (is_refusal(judgement.verdict)) copy_in_common(original, a);
  return judgement;
}

inline Estimate guarded_inverse_cost(const CostModel& model, const Partition& a, const InversionPlan& plan) {
  const Estimate check = plan.levels.empty() ? model.copy(entries(a)) : growth_cost(model, a);
  return (plan.cost + check + model.send(ceil_log2(a.sides().ranks()), 0)).holding(piece_bytes(model, a));
}

}  // namespace catrsm::detail
