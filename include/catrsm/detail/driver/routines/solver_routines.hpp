#pragma once

// The two routines behind a Solver. One sets a triangle up, and the other solves with the result of that
// setup.

#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/guarded_iterative_trsm.hpp>
#include <catrsm/detail/accuracy/use_of_inverses.hpp>
#include <catrsm/detail/algorithms/iterative_trsm.hpp>
#include <catrsm/detail/algorithms/pipelined_trsm.hpp>
#include <catrsm/detail/algorithms/substitution_trsm.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/either_side.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/routine.hpp>
#include <catrsm/detail/driver/run_plans.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local_steps/packed_factor.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/shapes/solve_problem.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace_limit.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <optional>
#include <utility>
#include <variant>

namespace catrsm::detail {

/// What the setup leaves on one rank. It is empty if the triangle is, or if the rank is outside the grid.
template <class T>
struct PreparedTriangle {
  Report report{};
  std::optional<Distributed<T>> copy{};  ///< This is the Solver's own copy of A.
  PricedSolve plan{};
  Amount workspace_limit = 0;
  /// This is what the plan's algorithm needs of A. The pipelined solve needs only the copy.
  std::variant<std::monostate, GuardedIterativeTrsm<T>, InvertedTriangle<T>, SubstitutionTriangle<T>> setup{};
};

/// Has the kernels pack the blocks that every solve multiplies by, as far as the plan leaves room for the
/// copies. B is expected to be stored by columns.
template <class T, class Context>
void keep_packed(const Context& context, PreparedTriangle<T>& prepared) {
  Index room = context.spare_bytes;
  const auto pack = [&](Distributed<T>& block) {
    if (bytes_of_packed_copy(block.local) > room) return;
    room -= bytes_of_packed_copy(block.local);
    block = with_packed_copy(context.local, block, Factor::left, MemoryOrder::by_columns);
  };
  if (auto* guarded = std::get_if<GuardedIterativeTrsm<T>>(&prepared.setup)) guarded->for_each_factor(pack);
  if (auto* inverted = std::get_if<InvertedTriangle<T>>(&prepared.setup)) inverted->for_each_factor(pack);
  if (auto* replicated = std::get_if<SubstitutionTriangle<T>>(&prepared.setup))
    replicated->for_each_factor(pack);
}

/// The one operand is A.
template <class T>
struct PrepareSolver : Routine {
  using Result = PreparedTriangle<T>;
  static constexpr const char* name = "Solver";
  static constexpr std::size_t outputs = 0;
  /// Later right-hand sides may lie anywhere on the grid.
  static constexpr bool may_narrow = false;
  Index width;  ///< The user expects this many right-hand sides at a time.

  void check(Agreement& agreement, const Operands<T, 1>& operands) const {
    check_square(agreement, operands[0]);
    agreement.require(width >= 0, "the width is ", width, ", but cannot be negative");
    agreement.require_same_on_all_ranks(width);
    check_diagonal(agreement, operands[0]);
  }

  static Report& report_in(Result& result) { return result.report; }

  std::shared_ptr<const TrsmPlans> plan(const auto& planner, const Options& /*options*/,
                                        const Operands<T, 1>& operands) const {
    // B is expected in the same layout as A. The planner needs none of its entries.
    const Distribution& a = operands[0].distribution;
    const IndexDistribution columns(std::max<Index>(width, 1), a.cols.parts(), a.cols.block());
    return planner.setup(operands[0], {{{a.rows, columns}, a.rank_map}, {}});
  }

  Result run(const auto& context, const TrsmPlans& plans, const Options& options,
             const Operands<T, 1>& operands) const {
    const Distributed<T> a = copy_on(context, operands[0], operands[0].distribution);
    Result prepared{.copy = a, .plan = plans.first, .workspace_limit = plans.fit.limit};
    CheckResult check{verdict_without_inverses<T>(options)};

    const IterativePlan* const iterative = plans.first.iterative();
    if (iterative != nullptr && plans.fallback) {
      auto guarded = GuardedIterativeTrsm<T>::prepare(context, *iterative, a);
      check = guarded.try_out(context, *iterative);
      if (is_refusal(check.verdict)) {
        prepared.plan = *plans.fallback;
      } else {
        prepared.setup = std::move(guarded);
      }
    } else if (iterative != nullptr) {
      check = {verdict_before_checks<T>(options)};
      prepared.setup = invert_diagonal_blocks(context, *iterative, a);
    }
    if (const auto* sweep = std::get_if<SubstitutionPlan>(&prepared.plan.plan))
      prepared.setup = SubstitutionTriangle<T>(context, *sweep, a);

    // Packed copies are no part of the plan's workspace, so they could break a limit that the user has set.
    if (options.workspace_limit == 0) keep_packed(context, prepared);

    prepared.report = {prepared.plan.summary(), check.verdict, check.residual_ratio};
    return prepared;
  }
};

/// The operands are the Solver's copy of A, and B.
template <class T>
struct SolvePrepared : TriangleRoutine<T> {
  static constexpr const char* name = "solve";
  static constexpr bool may_narrow = false;
  const PreparedTriangle<T>& prepared;
  Index serial_number;  ///< This shows whether all the ranks are using the same Solver.

  void check(Agreement& agreement, const Operands<T, 2>& operands) const {
    TriangleRoutine<T>::check(agreement, operands);
    agreement.require_same_on_all_ranks(serial_number);
  }

  std::shared_ptr<const TrsmPlans> plan(const auto& planner, const Options& options,
                                        const Operands<T, 2>& operands) const {
    const auto& [a, b] = operands;
    const SolveProblem problem{a.distribution, operand_beside(a, b), inverses_for<T>(options),
                               SetupServes::many_solves};
    // A default limit grows with B. It must not shrink, since the setup may have used all of it.
    const CostModel model = planner.model_for(a);
    const Amount limit = std::max(prepared.workspace_limit, workspace_limit(model, problem, options));
    return plans_for_prepared(model, problem, options, prepared.plan, limit);
  }

  Report run(const auto& context, const TrsmPlans& plans, const Options& /*options*/,
             const Operands<T, 2>& operands) const {
    return this->scale_and_solve(operands[1],
                                 [&] { return solve(context, plans, operands[0], operands[1]); });
  }

  Report solve(const auto& context, const TrsmPlans& plans, const Distributed<T>& a,
               const Distributed<T>& b) const {
    const SolvePlan& plan = plans.first.plan;
    if (const auto* guarded = std::get_if<GuardedIterativeTrsm<T>>(&prepared.setup)) {
      GuardedSolve result = guarded->solve(context, std::get<IterativePlan>(plan), b);
      result.check.include({prepared.report.verdict});
      return finish_guarded_solve(context, plans, result, a, b);
    }
    if (const auto* inverted = std::get_if<InvertedTriangle<T>>(&prepared.setup)) {
      solve_with_inverses(context, std::get<IterativePlan>(plan), *inverted, b);
    } else if (const auto* replicated = std::get_if<SubstitutionTriangle<T>>(&prepared.setup)) {
      substitution_trsm(context, std::get<SubstitutionPlan>(plan), *replicated, b);
    } else {
      pipelined_trsm(context, std::get<PipelinedPlan>(plan), a, b);
    }
    return {plans.first.summary(), prepared.report.verdict, prepared.report.growth};
  }
};

}  // namespace catrsm::detail
