#pragma once

// What the driver needs to know of least_squares. Its steps are in algorithms/least_squares.hpp.

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/algorithms/least_squares.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/qr_steps.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/memory_overlap.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/planning/qr_plans.hpp>
#include <catrsm/detail/planning/qr_search.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <memory>

namespace catrsm::detail {

/// The operands are A, B and X.
template <class T>
struct LeastSquares : Routine {
  static constexpr const char* name = "least_squares";
  using Result = QrReport;

  /// If there are no equations, the solution of least norm is 0.
  void scale(const Distributed<T>& x) const { detail::fill(x.local, T(0)); }

  void check(Agreement& agreement, const Operands<T, 3>& operands) const {
    const auto& [a, b, x] = operands;
    agreement.require(a.rows() == b.rows(), "A is ", a.rows(), " x ", a.cols(), ", but B has ", b.rows(),
                      " rows");
    agreement.require(x.rows() == a.cols() && x.cols() == b.cols(), "X is ", x.rows(), " x ", x.cols(),
                      ", but must be ", a.cols(), " x ", b.cols());
    agreement.require(!share_memory(a.local, b.local), "A overlaps B");
  }

  std::shared_ptr<const QrPlans> plan(const auto& planner, const Options& options,
                                      const Operands<T, 3>& operands) const {
    const auto& [a, b, x] = operands;
    const Distributed<T> tall = as_tall(a);
    const QrResult result = a.rows() >= a.cols() ? QrResult::best_fit : QrResult::least_norm;
    return plans_for_qr(planner.model_for(tall),
                        {result, tall.distribution, b.distribution, x.distribution, inverses_for<T>(options)},
                        options);
  }

  QrReport run(const auto& context, const QrPlans& plans, const Options& options,
               const Operands<T, 3>& operands) const {
    return run_with_qr_steps<T>(context, plans, options, as_tall(operands[0]).cols(), [&](const auto& steps) {
      return fit_by_cholesky_qr(context, plans.plan, steps, operands[0], operands[1], operands[2]);
    });
  }
};

}  // namespace catrsm::detail
