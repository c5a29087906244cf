#pragma once

#include <catrsm/algorithms/invert/substitution.hpp>
#include <catrsm/driver/context.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/driver/solve.hpp>
#include <catrsm/plan/plans.hpp>

// Planning and running an inversion whose arguments are known to be sound.

namespace catrsm::detail {

inline Plan summary_of(const InversionPlan& plan, Index size) {
  const Cube cube = plan.levels.empty() ? Cube{} : plan.levels.front().by_second.layout.cube;
  return {Algorithm::recursive, cube, plan.base, size, plan.cost.costs()};
}

template <class T, class Engine>
Report invert(const Engine& engine, const TrtriPlans& plans, const Options& options,
              const Distributed<T>& a) {
  const Inverses inverses = inverses_for<T>(options);
  const auto& [working, recursion, columns, fit] = plans;
  Report report{{}, verdict_unseen<T>(options, recursion.has_value())};

  if (recursion && inverses == Inverses::trusted) {
    recursive_inverse<T>(engine, recursion->levels, a);
  } else if (recursion) {
    const auto [verdict, growth] = guarded_inverse(engine, *recursion, a);
    report = {{}, verdict, growth};
  }
  if (recursion && !is_refusal(report.verdict)) {
    report.plan = summary_of(*recursion, a.rows());
  } else if (columns) {
    substitution_inverse(engine, *columns, a);
    report.plan = {Algorithm::substitution, columns->solve.layout.cube, columns->solve.block, columns->width,
                   columns->cost.costs()};
  }
  return report;
}

/// A := A⁻¹.
template <class T, class G, class Kernels>
Report run_trtri(const G& grid, const Kernels& kernels, const Options& options, Operands<T, 1> operands) {
  const Distributed<T>& a = operands[0];
  if (a.empty()) return {};
  const auto plans = plan_near_or_wide(operands, options, [&](const Operands<T, 1>& placed) {
    return plans_for_trtri(CostModel::of<T>(options.machine), placed[0].distribution,
                           inverses_for<T>(options), options);
  });
  const auto engine = engine_of(grid, kernels, plans->fit.spare(), a.shape);
  const Distribution working{plans->layout.of_a(a.distribution), a.placement()};
  const Distributed<T> regular = own_block(a.distribution) == 0 ? a : copy_on(engine.net, a, working);
  const Report report = invert(engine, *plans, options, regular);
  detail::move(engine.net, regular, a);
  return report;
}

}  // namespace catrsm::detail
