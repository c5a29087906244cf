#pragma once

#include <catrsm/algorithms/options.hpp>
#include <catrsm/core/estimate.hpp>
#include <catrsm/distribution/faces.hpp>
#include <catrsm/plan/invert.hpp>
#include <catrsm/plan/multiply.hpp>

#include <memory>
#include <vector>

namespace catrsm::detail {

/// What the scalar and the options allow to be done with inverses.
enum class Inverses { forbidden, guarded, trusted };

/// B := A⁻¹·B.
struct SolveProblem {
  Partition a;
  Operand b;
  Inverses inverses = Inverses::forbidden;
  bool prepared = false;  ///< A is set up once, for many solves

  Index size() const { return a.rows.size(); }
};

/// Inverting the diagonal blocks.
struct DiagonalPlan {
  BlocksOnLayers deal;
  InversionPlan inversion;
  Estimate cost;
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

  // Of a recursion:
  std::vector<ProductPlan> updates{};  ///< one for each level, from the top
  CubeLayout base{};

  Estimate setup{};        ///< before B is touched
  Amount setup_bytes = 0;  ///< that the setup leaves behind
  Estimate solve{};        ///< after that, and on top of those

  Estimate cost() const { return setup + solve.holding(setup_bytes); }
  Plan summary() const { return {algorithm, layout.cube, block, width, cost().costs()}; }
};

}  // namespace catrsm::detail
