#pragma once

// What work done during a wait saves.

#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// As much of a step's waiting as a product of these sides can fill.
inline Amount fillable_seconds(const CostModel& model, const Estimate& step, Amount rows, Amount inner,
                               Amount cols) {
  const Amount a_wait = latency_bytes + word_bytes * step.words / std::max<Amount>(step.messages, 1);
  const Amount least =
      Lookahead::shortest_useful_wait(model.bytes(std::min({rows * inner, inner * cols, rows * cols})));
  const Amount share = a_wait < least ? a_wait / least : 1;
  return share * sqrt(share) * model.waiting(step);
}

/// The same step, with local work done during `seconds` of its waiting. Not all of that is gained, since
/// within a node it is the processor that moves a message.
inline Estimate overlapped(Estimate step, Amount seconds) {
  step.seconds -= 0.7 * seconds;
  return step;
}

}  // namespace catrsm::detail
