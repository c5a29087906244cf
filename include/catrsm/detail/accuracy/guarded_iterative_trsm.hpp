#pragma once

// It-Inv-TRSM under the accuracy guard.
//
//     for each panel of B:
//         X := It-Inv-TRSM(L, panel), off to the side
//         check the residuals of X's columns, and write those that pass into B
//         if refinement is likely to save the others, solve for them again with it, and check again
//         leave the columns that still fail as they were, for substitution to solve
//
// Any of this work may be thrown away, so none of it sets off a floating-point trap.

#include <catrsm/detail/accuracy/block_residuals.hpp>
#include <catrsm/detail/accuracy/check_result.hpp>
#include <catrsm/detail/accuracy/refinement.hpp>
#include <catrsm/detail/algorithms/diagonal_inverter.hpp>
#include <catrsm/detail/algorithms/iterative_trsm.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/algorithms/sweep.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/random_signs.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/verdict.hpp>

#include <utility>

namespace catrsm::detail {

/// What the guard made of a solve.
struct GuardedSolve {
  CheckResult check{};
  List<Range> unsolved{};  ///< These columns of B are untouched, and are left for substitution.
};

template <class T>
class GuardedIterativeTrsm {
 public:
  /// Inverts the diagonal blocks, and keeps copies of them to check the answers with.
  template <class Context>
  static GuardedIterativeTrsm prepare(const Context& context, const IterativePlan& plan,
                                      const Distributed<T>& L) {
    CATRSM_EXPECTS(plan.is_guarded());
    const QuietArithmetic quiet;
    // This is `diagonal_inverter`, with the copies made before the blocks are overwritten.
    Batch<T> blocks = move_diagonal_blocks_to_layers(context, plan, L);
    BlockResiduals<T> residuals(context, plan.diagonal.guard_layout.value_or(CubeLayout{}), L, blocks);
    invert_on_layers(context, plan.diagonal.inversion, blocks, residuals.copies());
    Batch<T> inverses = replicate_inverses(context, plan, L.distribution, blocks);
    blocks.clear();
    return {std::move(residuals), {std::move(inverses), Sweep<T>(context, plan, L)}, plan, L};
  }

  /// Computes B := L⁻¹·B, in the columns that pass.
  template <class Context>
  GuardedSolve solve(const Context& context, const IterativePlan& plan, const Distributed<T>& B) const {
    const QuietArithmetic quiet;
    GuardedSolve result;
    for (const Range panel : blocks_of(B.cols(), plan.width)) {
      Attempt attempt = first_attempt_;
      PanelCheck found = solve_and_check(context, plan, B, panel, attempt);
      if (attempt == Attempt::plain && plan.may_refine && is_worth_refining<T>(found.residual_ratio)) {
        attempt = Attempt::refined;
        found = solve_and_check(context, plan, B, found.failed, attempt);
      }
      result.check.include(result_of(attempt, found.residual_ratio));
      if (found.failed.empty()) continue;

      // If the failures span most of a panel, up to its last column, the later panels are likely to fail
      // too.
      const bool gives_up = 2 * found.failed.size() > panel.size() && found.failed.end == panel.end;
      result.unsolved.push_back({found.failed.begin, gives_up ? B.cols() : found.failed.end});
      if (gives_up) break;
    }
    return result;
  }

  /// Finds out from a trial solve whether answers are likely to pass. If they need refinement for that, all
  /// later solves refine from the start. It is worth its time only before many solves.
  template <class Context>
  CheckResult try_out(const Context& context, const IterativePlan& plan) {
    const QuietArithmetic quiet;
    double residual_ratio = solve_trial_problem(context, plan);
    if (plan.may_refine && is_worth_refining<T>(residual_ratio)) {
      first_attempt_ = Attempt::refined;
      diagonal_blocks_.replicate_all(context);
      residual_ratio = solve_trial_problem(context, plan);
    }
    return result_of(first_attempt_, residual_ratio);
  }

  /// Does what InvertedTriangle's does.
  void for_each_factor(const auto& visit) { inverted_.for_each_factor(visit); }

 private:
  enum class Attempt { plain, refined };

  GuardedIterativeTrsm(BlockResiduals<T> residuals, InvertedTriangle<T> inverted, const IterativePlan& plan,
                       const Distributed<T>& L)
      : residuals_(std::move(residuals)), inverted_(std::move(inverted)) {
    for (const Range S : blocks_of(L.rows(), plan.block))
      diagonal_blocks_.add(L.diagonal_block(S), inverted_.sweep.face.block(S, S));
  }

  static CheckResult result_of(Attempt attempt, double residual_ratio) {
    const Verdict verdict = verdict_on(residual_ratio);
    const bool passed_refined = attempt == Attempt::refined && verdict == Verdict::accepted;
    return {passed_refined ? Verdict::refined : verdict, residual_ratio};
  }

  template <class Context>
  Refinement<T, Context> refinement_for(Attempt attempt) const {
    if (attempt == Attempt::plain) return {};
    return [this](const Context& context, const Step& step, const Faces& faces, const Distributed<T>& B_S,
                  const Distributed<T>& X_S) {
      return residual_of_first_approximation(context, step, faces, diagonal_blocks_,
                                             inverted_.inverses[step.index], B_S, X_S);
    };
  }

  /// Solves for these columns of B, and writes those that pass. The result counts columns as B does.
  template <class Context>
  PanelCheck solve_and_check(const Context& context, const IterativePlan& plan, const Distributed<T>& B,
                             Range columns, Attempt attempt) const {
    const Distributed<T> panel = B.block_of_cols(columns);
    const SolvedPanel<T> solved =
        iterative_trsm(context, plan, inverted_, panel, refinement_for<Context>(attempt));
    const PanelCheck found =
        residuals_.check(context, plan.guard_column_block, solved, ResidualTests::norms_and_entries);

    const Range failed = found.failed.empty() ? Range{panel.cols(), panel.cols()} : found.failed;
    for (const Range passed : {Range{0, failed.begin}, Range{failed.end, panel.cols()}}) {
      if (!passed.empty()) detail::move(context, solved.X.block_of_cols(passed), panel.block_of_cols(passed));
    }
    return {found.residual_ratio, {columns.begin + failed.begin, columns.begin + failed.end}};
  }

  /// Returns the residual ratio of solving each block's D·x = b, where b is made from an x of random signs.
  /// Such an x is small for its b, and that is when inverses lose accuracy. Only the norms are tested, since
  /// the entries of the user's answers may be scaled quite differently.
  template <class Context>
  double solve_trial_problem(const Context& context, const IterativePlan& plan) const {
    const Faces faces = Faces::around(inverted_.sweep.face, IndexDistribution(1, plan.layout.cube.layers, 1));
    const auto x = Distributed<T>::allocate(faces.b.scattered_by_cols(), MemoryOrder::by_columns);
    const Distributed<T> b = x.zeros_on(faces.c.scattered_by_cols());
    if (!is_dry<T> && !x.local.empty()) {
      for (Index row = 0; row < x.local.rows(); ++row)
        x.local(row, 0) = sign_at<T>(x.distribution.rows.global(x.rank_map().my_row(), row), 0);
    }
    const Refinement<T, Context> refine = refinement_for<Context>(first_attempt_);
    for (const Step& step : inverted_.sweep.steps) {
      const Faces block_faces = faces.block(step.S, step.S);
      const Distributed<T> x_S = x.block_of_rows(step.S);
      Distributed<T> b_S = b.block_of_rows(step.S);
      multiply_on(context, block_faces, step.S.size(), T(1), diagonal_blocks_.fetch(context, step), x_S, b_S);

      detail::fill(x_S.local, T(0));
      if (refine) b_S = refine(context, step, block_faces, b_S, x_S);
      multiply_on(context, block_faces.reversed(), step.S.size(), T(1), inverted_.inverses[step.index], b_S,
                  x_S);
    }
    return residuals_.check(context, plan.guard_column_block, {x, b}, ResidualTests::norms).residual_ratio;
  }

  BlockResiduals<T> residuals_;
  InvertedTriangle<T> inverted_;
  StepBlocks<T> diagonal_blocks_;  ///< Refinement and the trial solve need these on the cube.
  Attempt first_attempt_ = Attempt::plain;
};

}  // namespace catrsm::detail
