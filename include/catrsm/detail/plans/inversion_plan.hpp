#pragma once

// The parameters of a recursive inversion. algorithms/recursive_inverse.hpp has the steps and the notation.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

/// The parameters of one halving.
struct InversionLevel {
  CubeLayout layers;             ///< The cube on whose layers L₁₁ and L₂₂ are inverted side by side.
  ProductPlan product_with_x11;  ///< The plan for Yᵀ = X₁₁ᵀ·L₂₁ᵀ.
  ProductPlan product_with_x22;  ///< The plan for X₂₁ = −X₂₂·Y.
};

/// The parameters of a whole inversion.
struct InversionPlan {
  List<InversionLevel> levels;  ///< The halvings, outermost first. There are none if L is inverted whole.
  Index base = 0;               ///< The order of the blocks that are halved no further.
  Estimate cost;                ///< The predicted costs of the whole inversion.

  /// Returns the plan as users see it, for a triangle of order `size`. Its cube is that of the last
  /// product.
  Plan summary(Index size) const {
    const Cube cube = levels.empty() ? Cube{} : levels.front().product_with_x22.layout.cube;
    return {Algorithm::recursive, cube, base, size, cost.costs()};
  }
};

}  // namespace catrsm::detail
