#pragma once

// The parameters of a recursive inversion.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

/// One halving of a recursive inversion.
struct InversionLevel {
  CubeLayout layers;
  ProductPlan by_first;   ///< Yᵀ = X₁₁ᵀ·L₂₁ᵀ
  ProductPlan by_second;  ///< X₂₁ = −X₂₂·Y
};

struct InversionPlan {
  List<InversionLevel> levels;  ///< from the top; below the last, every rank has the whole block
  Index base = 0;               ///< the rows of that block
  Estimate cost;

  Plan summary(Index size) const {
    return {Algorithm::recursive, levels.empty() ? Cube{} : levels.front().by_second.layout.cube, base, size,
            cost.costs()};
  }
};

}  // namespace catrsm::detail
