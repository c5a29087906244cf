#pragma once

// The parameters of an inversion by substitution.

#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>

namespace catrsm::detail {

/// A panel's diagonal block is inverted in the same way, and by the same plans.
struct SubstitutionInversePlan {
  /// Each panel skips the rows above it, and a few large ones take the fewest messages.
  static constexpr Index fewest_panels = 4;

  Index base = 1;  ///< the most rows that every rank inverts for itself
  Index width = 1;
  ProductPlan product{};
  PricedSolve solve{};
  Estimate cost{};

  Plan summary() const {
    return {Algorithm::substitution, solve.summary().cube, solve.summary().block, width, cost.costs()};
  }
  Index width_for(Index size) const { return std::min(width, std::max(base, ceil_div(size, fewest_panels))); }
};

}  // namespace catrsm::detail
