#pragma once

// What a planned call returns.

#include <catrsm/options.hpp>
#include <catrsm/verdict.hpp>

namespace catrsm {

/// What a call ran, and why. It is the same on every rank of the grid.
struct Report {
  /// The plan that gave the answer. If the guard called for the fallback, it is the fallback's.
  Plan plan{};
  /// What the accuracy guard did.
  Verdict verdict = Verdict::not_needed;
  /// The largest residual ratio that the guard measured. Up to 16 passes. It is 0 if the guard did not run.
  /// docs/accuracy.md defines the ratio.
  double growth = 0;
};

}  // namespace catrsm
