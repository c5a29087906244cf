#pragma once

// The plans of a call that consists of several planned steps, as potrs consists of two solves.
//
// A routine derives its plans from PlanSequence, and passes the plan of each step through `add`. It later
// runs the steps with a StepRunner (driver/step_runner.hpp). A step frees its own workspace before the next
// one starts, but the routine may hold temporaries across steps. Their bytes are called `held` here.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>

namespace catrsm::detail {

/// Returns the options for a step, which gets as much of the call's limit as the held bytes leave.
inline Options options_for_step(Options options, Amount limit, Amount held) {
  // A limit of 0 would stand for the default.
  options.workspace_limit = std::max<Index>(1, (limit - held).whole());
  return options;
}

/// Returns the cost of a planned step, with the most workspace that is in use while it or its fallback runs.
template <class Plans>
Estimate cost_of_step(const Plans& step, Amount held) {
  return step.cost().with_workspace(step.fit.needed + held);
}

/// The total cost of some steps that run one after another, and the workspace that they need.
struct PlanSequence {
  Estimate cost{};
  WorkspaceFit fit{};

  Amount seconds() const { return cost.seconds; }

  /// Appends a planned step that runs this many times, and returns its plans. The sequence may use as much
  /// workspace as any of its steps was planned for.
  template <class Plans>
  std::shared_ptr<const Plans> add(std::shared_ptr<const Plans> step, Amount held = 0, int times = 1) {
    fit.limit = std::max(fit.limit, step->fit.limit);
    add_cost(times * cost_of_step(*step, held));
    return step;
  }

  /// Appends a step that needs no plan, such as a move.
  void add_cost(const Estimate& step, Amount held = 0) {
    cost += step.plus_workspace(held);
    fit.include(step, held);
  }
};

}  // namespace catrsm::detail
