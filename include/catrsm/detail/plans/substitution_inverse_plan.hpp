#pragma once

// The parameters of an inversion by substitution. algorithms/substitution_inverse.hpp has the steps and the
// notation.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The parameters of an inversion by substitution. They serve every level of its recursion.
struct SubstitutionInversePlan {
  /// A triangle is cut into about this many panels, or more if the workspace is short. Narrow panels skip
  /// more of the zeros of X, but wide ones take fewer messages. The number is a rule of thumb.
  static constexpr Index fewest_panels = 4;

  Index base = 1;         ///< The greatest order of a triangle that every rank inverts for itself.
  Index width = 1;        ///< The greatest number of columns in a panel.
  ProductPlan product{};  ///< The plan for X₂₁ᵀ := −X₁₁ᵀ·A₂₁ᵀ.
  PricedSolve solve{};    ///< The plan for X₂₁ := A₂₂⁻¹·X₂₁.
  Estimate cost{};        ///< The predicted costs of the whole inversion.

  /// Returns the plan as users see it. Its cube and block are those of the solve.
  Plan summary() const {
    const Plan of_solve = solve.summary();
    return {Algorithm::substitution, of_solve.cube, of_solve.block, width, cost.costs()};
  }

  /// Returns the width of the panels in a triangle of order `size`.
  Index width_for(Index size) const {
    const Index preferred = std::max(base, ceil_div(size, fewest_panels));
    return std::min(width, preferred);
  }
};

}  // namespace catrsm::detail
