#pragma once

// What a planned call returns.

#include <catrsm/index.hpp>
#include <catrsm/options.hpp>
#include <catrsm/verdict.hpp>

namespace catrsm {

/// What a call ran, and why. It is the same on every rank of the grid.
struct Report {
  /// The plan that gave the answer. If the guard threw an answer away, it is the plan of the substitution
  /// that ran instead.
  Plan plan{};
  /// What the accuracy guard did.
  Verdict verdict = Verdict::not_needed;
  /// The size of the residual that the guard last checked, in the worst column, on a scale on which 16 is
  /// the most that passes. This is not a pivot growth factor: docs/accuracy.md defines it. It is 0 if the
  /// guard did not run.
  double growth = 0;
};

/// What `getrf` returns.
struct LuReport : Report {
  /// max|U(i, j)| / max|A(i, j)|. The backward error of the factors is about ε times this. It is 0 if A is
  /// empty, or if its scalar is exact or has no magnitude.
  double pivot_growth = 0;
  /// The number of panels that were factored again by partial pivoting, because their tournament failed.
  Index redone_panels = 0;
};

/// What `qr` and `least_squares` return.
struct QrReport : Report {
  /// The number of Gram matrices that were formed and factored. It is 1 if A's columns are nearly orthogonal,
  /// and grows with A's condition number. It is 0 if there was nothing to compute.
  int passes = 0;
  /// Whether the ranks had whole copies of the Gram matrix. If not, it was distributed over the grid.
  bool gram_is_replicated = false;
};

}  // namespace catrsm
