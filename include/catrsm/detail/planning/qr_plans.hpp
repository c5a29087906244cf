#pragma once

// The problem that the planner solves for qr and least_squares, and its answer.
//
// The number of passes is known only afterwards. So the plans have the cost of a call with one pass, and that
// of each further pass.

#include <catrsm/cube.hpp>
#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/algorithms/cholesky_qr.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/panel_search.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/qr_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <memory>

namespace catrsm::detail {

/// What a call computes from the factorization.
enum class QrResult { factors, best_fit, least_norm };

/// The matrices of a call, as the planner sees them.
struct QrProblem {
  QrResult result;
  Partition a;       ///< The matrix that is factored, which has at least as many rows as columns.
  Partition b{};     ///< The right-hand sides, if there are any.
  Partition output;  ///< R or X.
  Inverses inverses;
};

/// The plans of the steps on the grid, each named for the member of GridQrSteps that runs it.
struct GridQrPlans {
  std::shared_ptr<const ProductPlans> form_gram;
  std::shared_ptr<const PanelPlans> factor;
  std::shared_ptr<const ProductPlans> accumulate;
  std::shared_ptr<const TrsmPlans> solve_for_probes;
  std::shared_ptr<const TrsmPlans> solve_on_right;
  // Only a fit has these.
  std::shared_ptr<const TrsmPlans> solve_lower;
  std::shared_ptr<const TrsmPlans> solve_upper;
  std::shared_ptr<const ProductPlans> project;
  std::shared_ptr<const ProductPlans> combine;
};

/// Everything that a call needs to run Cholesky-QR.
struct QrPlans {
  QrPlan plan;
  GridQrPlans on_grid{};  ///< These are null if the Gram matrix is replicated.
  Estimate with_one_pass{};
  Estimate further_pass{};
  WorkspaceFit fit{};

  Estimate cost(int passes) const { return with_one_pass + (passes - 1) * further_pass; }
  Amount seconds() const { return cost(usual_passes).seconds; }

  /// Returns the plan as the Report shows it, for a Gram matrix of order n.
  Plan summary(Index n, int passes) const {
    const bool is_replicated = plan.layout.is_replicated();
    return {.algorithm = Algorithm::substitution,
            .cube = is_replicated ? Cube{1, plan.layout.copies, 1} : on_grid.form_gram->product.layout.cube,
            .block = is_replicated ? n : on_grid.factor->plan.block,
            .panel = plan.panel_width > 0 ? plan.panel_width : n,
            .predicted = cost(passes).costs()};
  }
};

}  // namespace catrsm::detail
