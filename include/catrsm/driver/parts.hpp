// A product, a solve or an inversion by its plans: a whole call, or a part of a larger one.
#pragma once

#include <catrsm/driver/guard.hpp>

namespace catrsm::detail {

/// C += α·A·B.
template <Into into = Into::whole, class T, class Engine>
Report run_product(const Engine& call, const ProductPlans& plans, const T& alpha, const Distributed<T>& a,
                   const Distributed<T>& b, const Distributed<T>& c) {
  const Engine engine = call.for_part(plans.fit.spare(), a.shape);
  if (plans.transposed) {
    multiply_3d<into>(engine, plans.product, alpha, b.transposed(), a.transposed(), c.transposed());
  } else {
    multiply_3d<into>(engine, plans.product, alpha, a, b, c);
  }
  return {plans.product.summary()};
}

/// B := A⁻¹·B.
template <class T, class Engine>
Report run_solve(const Engine& call, const TrsmPlans& plans, const Options& options, const Distributed<T>& a,
                 const Distributed<T>& b) {
  const Engine engine = call.for_part(plans.fit.spare(), a.shape);
  const bool inverts = plans.first.algorithm == Algorithm::iterative;
  Judgement judgement{verdict_unseen<T>(options, inverts)};
  const List<Range> unsolved =
      inverts ? IterativeTrsm<T>(engine, plans.first, a).solve(engine, plans.first, b, judgement)
              : List{Range{0, b.cols()}};
  return solve_the_rest(engine, plans, a, b, unsolved, judgement);
}

/// A := A⁻¹.
template <class T, class Engine>
Report run_inversion(const Engine& call, const TrtriPlans& plans, const Options& options,
                     const Distributed<T>& given) {
  const auto& [layout, recursion, columns, fit] = plans;
  const Engine engine = call.for_part(fit.spare(), given.shape);
  const Distributed<T> a =
      layout.block == 0 ? given
                        : copy_on(engine.net, given, {layout.of_a(given.distribution), given.placement()});
  Judgement judgement{verdict_unseen<T>(options, recursion.has_value())};
  if (recursion && columns) judgement = guarded_inverse(engine, *recursion, a);
  if (recursion && !columns) recursive_inverse<T>(engine, recursion->levels, a);
  Report report{recursion ? recursion->summary(a.rows()) : Plan{}, judgement.verdict, judgement.growth};
  if (columns && (!recursion || is_refusal(judgement.verdict))) {
    substitution_inverse(engine, *columns, a);
    report.plan = columns->summary();
  }
  detail::move(engine.net, a, given);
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
