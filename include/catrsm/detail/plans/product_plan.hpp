#pragma once

// The parameters of a 3D product.

#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

namespace catrsm::detail {

struct ProductPlan {
  CubeLayout layout;
  Index depth = 1;  ///< the columns of A that move at a time
  Index width = 1;  ///< the columns of C that are made at a time
  Estimate cost{};
  bool b_stays_with_a = false;  ///< a rank's piece of B's face is the mirror image of its piece of A's

  Plan summary() const { return {Algorithm::automatic, layout.cube, depth, width, cost.costs()}; }
};

}  // namespace catrsm::detail
