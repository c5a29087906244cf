#pragma once

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/planning/costs/layer_costs.hpp>     // IWYU pragma: keep
#include <catrsm/detail/planning/costs/residual_costs.hpp>  // IWYU pragma: keep
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <memory>
#include <optional>

namespace catrsm::detail {

/// What the setup of a solver costs, and the bytes that it leaves behind.
struct SetupCost {
  Estimate cost{};
  Amount held = 0;

  void add(const Estimate& step, Amount kept) {
    cost += step.plus_workspace(held);
    held += kept;
  }
};

/// What is done with the diagonal blocks of an iterative solve.
struct DiagonalPlan {
  BlocksOnLayers deal;
  std::optional<ResidualCosts> guard;
  InversionPlan inversion;
};

struct SolvePlan {
  Algorithm algorithm = Algorithm::recursive;
  CubeLayout layout{};
  Index block = 1;
  Index width = 1;  ///< the columns of B that are taken at a time

  // Of a sweep:
  bool replicates_first = false;  ///< all of A at the start, and not a step's worth at a time
  bool in_place = false;  ///< a block's right-hand sides are solved where they lie, on one row of the cube
  std::shared_ptr<const DiagonalPlan> diagonal{};
  Index guard_column_block = 0;  ///< in which the guard deals a panel's columns
  bool may_refine = false;
  bool b_starts_sums = false;  ///< B lies within C's face, so it joins the partial sums without a move
  bool tile_by_tile = false;   ///< in place of a sweep

  // Of a recursion:
  List<ProductPlan> updates{};  ///< one for each level, from the top
  CubeLayout base{};

  SetupCost setup{};  ///< before B is touched
  Estimate solve{};   ///< after that, and on top of what the setup holds

  /// Whether a sweep leaves each block's answer where its right-hand sides were.
  bool overwrites_rhs() const {
    return in_place || (algorithm == Algorithm::substitution && layout.cube.inner == 1);
  }
  /// Null unless it has inverses, and they are guarded.
  const ResidualCosts* guard() const {
    if (!diagonal) return nullptr;
    const std::optional<ResidualCosts>& costs = diagonal->guard;
    return costs ? &*costs : nullptr;
  }

  Estimate cost() const { return setup.cost + solve.plus_workspace(setup.held); }
  Plan summary() const { return {algorithm, layout.cube, block, width, cost().costs()}; }
};

}  // namespace catrsm::detail
