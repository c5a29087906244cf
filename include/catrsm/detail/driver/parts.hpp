// A product, a solve or an inversion by its plans: a whole call, or a part of a larger one.
#pragma once

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/guarded_inverse.hpp>
#include <catrsm/detail/accuracy/guarded_solve.hpp>
#include <catrsm/detail/algorithms/iterative_trsm.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/algorithms/recursive_inverse.hpp>
#include <catrsm/detail/algorithms/substitution_inverse.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/trtri_plans.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <algorithm>

namespace catrsm::detail {

/// C += α·A·B.
template <Into into = Into::whole, class T, class Context>
Report run_product(const Context& whole_call, const ProductPlans& plans, const T& alpha,
                   const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  const Context context = whole_call.for_part(plans.fit.spare(), a.structure);
  if (plans.transposed) {
    multiply_3d<into>(context, plans.product, alpha, b.transposed(), a.transposed(), c.transposed());
  } else {
    multiply_3d<into>(context, plans.product, alpha, a, b, c);
  }
  return {plans.product.summary()};
}

/// B := A⁻¹·B.
template <class T, class Context>
Report run_solve(const Context& whole_call, const TrsmPlans& plans, const Options& options,
                 const Distributed<T>& a, const Distributed<T>& b) {
  const Context context = whole_call.for_part(plans.fit.spare(), a.structure);
  const bool inverts = plans.first.algorithm == Algorithm::iterative;
  CheckResult check{verdict_unseen<T>(options, inverts)};
  const List<Range> unsolved =
      inverts ? IterativeTrsm<T>(context, plans.first, a).solve(context, plans.first, b, check)
              : List{Range{0, b.cols()}};
  return solve_the_rest(context, plans, a, b, unsolved, check);
}

/// A := A⁻¹.
template <class T, class Context>
Report run_inversion(const Context& whole_call, const TrtriPlans& plans, const Options& options,
                     const Distributed<T>& given) {
  const auto& [layout, recursion, columns, fit] = plans;
  const Context context = whole_call.for_part(fit.spare(), given.structure);
  const Distributed<T> a = layout.block == 0
                               ? given
                               : copy_on(context, given, {layout.of_a(given.distribution), given.rank_map()});
  CheckResult check{verdict_unseen<T>(options, recursion.has_value())};
  if (recursion && columns) check = guarded_inverse(context, *recursion, a);
  if (recursion && !columns) recursive_inverse<T>(context, recursion->levels, a);
  Report report{recursion ? recursion->summary(a.rows()) : Plan{}, check.verdict, check.residual_ratio};
  if (columns && (!recursion || is_refusal(check.verdict))) {
    substitution_inverse(context, *columns, a);
    report.plan = columns->summary();
  }
  detail::move(context, a, given);
  return report;
}

/// The first part's plan, with the costs of both and the worse of their verdicts.
inline Report followed_by(Report first, const Report& second) {
  Costs& costs = first.plan.predicted;
  for (const auto figure : {&Costs::messages, &Costs::words, &Costs::flops, &Costs::seconds}) {
    costs.*figure =
        static_cast<double>(Amount::of(costs.*figure) + Amount::of(second.plan.predicted.*figure));
  }
  costs.workspace = std::max(costs.workspace, second.plan.predicted.workspace);
  return {first.plan, std::max(first.verdict, second.verdict), std::max(first.growth, second.growth)};
}

}  // namespace catrsm::detail
