#pragma once

// What the driver needs to know of qr. Its steps are in algorithms/cholesky_qr.hpp.

#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/algorithms/cholesky_qr.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/qr_steps.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/planning/qr_plans.hpp>
#include <catrsm/detail/planning/qr_search.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <cstddef>
#include <memory>

namespace catrsm::detail {

/// The operands are A and the triangle R.
template <class T>
struct Qr : Routine {
  static constexpr const char* name = "qr";
  static constexpr std::size_t outputs = 2;
  using Result = QrReport;

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    const auto& [a, r] = operands;
    agreement.require(a.rows() >= a.cols(), "A is ", a.rows(), " x ", a.cols(),
                      ", but cannot have more columns than rows");
    check_symmetric(agreement, r, "R");
    agreement.require(r.structure.kind == Structure::upper, "R must be an upper triangle");
    agreement.require(r.cols() == a.cols(), "R is ", r.rows(), " x ", r.cols(), ", but A has ", a.cols(),
                      " columns");
  }

  std::shared_ptr<const QrPlans> plan(const auto& planner, const Options& options,
                                      const Operands<T, 2>& operands) const {
    const auto& [a, r] = operands;
    const QrProblem problem{.result = QrResult::factors,
                            .a = a.distribution,
                            .output = r.distribution,
                            .inverses = inverses_for<T>(options)};
    return plans_for_qr(planner.model_for(a), problem, options);
  }

  QrReport run(const auto& context, const QrPlans& plans, const Options& options,
               const Operands<T, 2>& operands) const {
    return run_with_qr_steps<T>(context, plans, options, operands[0].cols(), [&](const auto& steps) {
      return cholesky_qr(context, plans.plan, steps, operands[0], operands[1]);
    });
  }
};

}  // namespace catrsm::detail
