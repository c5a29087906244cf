#pragma once

// The time that Lookahead (comm/lookahead.hpp) saves, by computing a deferred product while messages travel.

#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/plans/estimate.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns how many seconds of the step's waiting can be filled with a deferred product, whose factors are
/// rows × inner and inner × cols.
///
/// Each slice of the product packs its smallest matrix anew, so Lookahead starts none during a short wait.
/// The waits of a step vary in length. Let r be the mean wait divided by the shortest wait that gets a
/// slice. If r < 1, then the fraction r^1.5 of the waiting is taken to be filled.
inline Amount fillable_seconds(const CostModel& model, const Estimate& step, Amount rows, Amount inner,
                               Amount cols) {
  // Lookahead measures a wait in the bytes that a link could move during it.
  const Amount mean_wait = latency_bytes + word_bytes * step.words / std::max<Amount>(step.messages, 1);
  const Amount smallest_matrix = std::min({rows * inner, inner * cols, rows * cols});
  const Amount shortest_filled = Lookahead::shortest_useful_wait(model.bytes(smallest_matrix));
  const Amount ratio = mean_wait < shortest_filled ? mean_wait / shortest_filled : 1;
  return ratio * sqrt(ratio) * model.waiting(step);
}

/// Returns the cost of the step, if it does local work during `seconds` of its waiting.
inline Estimate overlapped(Estimate step, Amount seconds) {
  // Not all of that time is gained, since within a node it is the processor that moves a message.
  constexpr Amount fraction_gained = 0.7;
  step.seconds -= fraction_gained * seconds;
  return step;
}

}  // namespace catrsm::detail
