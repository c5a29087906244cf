#pragma once

// A solve, as the planner sees it.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

/// B := A⁻¹·B.
struct SolveProblem {
  Partition a;
  Operand b;
  Inverses inverses = Inverses::forbidden;
  bool prepared = false;  ///< A is set up once, for many solves

  Index size() const { return a.rows.size(); }
  /// The share of the setup that one solve is charged with.
  Amount setups() const { return prepared ? Amount(0.0625) : 1; }
};

}  // namespace catrsm::detail
