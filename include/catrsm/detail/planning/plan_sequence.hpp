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
    add_cost((times * step->cost()).with_workspace(step->fit.needed), held);
    return step;
  }

  /// Appends a step that needs no plan, such as a move.
  void add_cost(const Estimate& step, Amount held = 0) {
    cost += step.plus_workspace(held);
    fit.include(step, held);
  }

  /// Returns the options for a step, which gets as much of the limit as the held bytes leave.
  Options options_beside(Options options, Amount held) const {
    // A limit of 0 would stand for the default.
    options.workspace_limit = std::max<Index>(1, (fit.limit - held).whole());
    return options;
  }
};

}  // namespace catrsm::detail
