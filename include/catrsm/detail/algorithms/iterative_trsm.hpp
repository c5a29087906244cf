#pragma once

// The paper's It-Inv-TRSM: a sweep that multiplies by the inverses of the diagonal blocks.

#include <catrsm/detail/accuracy/block_residuals.hpp>  // IWYU pragma: keep
#include <catrsm/detail/accuracy/check_result.hpp>     // IWYU pragma: keep
#include <catrsm/detail/algorithms/diagonal_inverter.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/algorithms/sweep.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local_steps/multiply_pieces.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>
#include <catrsm/verdict.hpp>

#include <cstddef>
#include <optional>

namespace catrsm::detail {

template <class T>
class IterativeTrsm {
 public:
  template <class Context>
  IterativeTrsm(const Context& context, const SolvePlan& plan, const Distributed<T>& a)
      : inverses_(invert(context, plan, a)), sweep_(context, plan, a) {
    if (!guard_) return;
    for (const Range range : blocks_of(a.rows(), plan.block))
      blocks_.add(a.diagonal_block(range), sweep_.face().block(range, range));
  }

  /// B := A⁻¹·B, a panel at a time. Returns the columns that the guard did not pass, which are untouched.
  template <class Context>
  List<Range> solve(const Context& context, const SolvePlan& plan, const Distributed<T>& b,
                    CheckResult& check) const {
    const QuietArithmetic quiet(guard_.has_value());
    List<Range> unsolved;
    for (const Range panel : blocks_of(b.cols(), plan.width)) {
      Range left = panel;
      double growth = solve_panel(context, plan, b, left, refines_);
      const bool tries_again = !refines_ && is_worth_refining(plan, growth);
      if (tries_again) growth = solve_panel(context, plan, b, left, true);
      if (guard_) check.include({verdict_on(growth, refines_ || tries_again), growth});
      // If most of a panel failed, so would the next.
      const bool gives_up = 2 * left.size() > panel.size();
      if (!left.empty())
        unsolved.push_back({left.begin, gives_up && left.end == panel.end ? b.cols() : left.end});
      if (!unsolved.empty() && unsolved.back().end == b.cols()) break;
    }
    return unsolved;
  }

  /// For many solves: finds whether the blocks are likely to pass, and if they need it, refines from now on.
  template <class Context>
  CheckResult try_out(const Context& context, const SolvePlan& plan) {
    const QuietArithmetic quiet;
    double growth = solve_for_signs(context, plan);
    refines_ = is_worth_refining(plan, growth);
    if (refines_) {
      blocks_.send_all(context);
      growth = solve_for_signs(context, plan);
    }
    return {verdict_on(growth, refines_), growth};
  }

 private:
  /// Line 1. Then rank (x, y, z) gets Lᵢᵢ⁻¹[y, x] of every block, at once.
  template <class Context>
  Batch<T> invert(const Context& context, const SolvePlan& plan, const Distributed<T>& a) {
    const auto& [deal, guard, inversion] = *plan.diagonal;
    const QuietArithmetic quiet(guard.has_value());
    const Batch<T> blocks = deal_diagonal_blocks(context, a, plan.block, deal);
    if (guard) guard_.emplace(context, guard->layout, a, blocks);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      if (blocks[i].rank_map().has_me())
        invert_on_layer(context, inversion, blocks[i], guard_ ? guard_->block(i) : blocks[i]);
    }
    const Distribution face = plan.layout.face_of(a.distribution).transposed();
    List<Distribution> faces;
    for (const Range range : blocks_of(a.rows(), plan.block)) faces.push_back(face.block(range, range));
    return replicate(context, blocks, faces);
  }

  /// Solves these columns of B, and leaves in `columns` those that it did not write. Returns the growth.
  template <class Context>
  double solve_panel(const Context& context, const SolvePlan& plan, const Distributed<T>& b, Range& columns,
                     bool refines) const {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Faces faces = Faces::around(sweep_.face(), plan.layout.of_columns(panel.distribution.cols));
    const Distribution shares = faces.c.scattered_by_cols();
    const Distributed<T> rhs = plan.b_starts_sums ? panel.zeros_on(shares) : copy_on(context, panel, shares);
    const Distributed<T> x = panel.zeros_on(faces.b.scattered_by_cols());
    const auto solve_block = [&](const Context& updating, const Step& step, const Distributed<T>& sums) {
      Distributed<T> rhs_rows = rhs.block_of_rows(step.now);
      Distributed<T> x_rows = x.block_of_rows(step.now);
      if (!step.is_first || plan.b_starts_sums)
        rhs_rows = allreduce(updating, sums, rhs_rows);                                 // lines 8 and 9
      const auto terms = terms_of_x(updating, step, faces, rhs_rows, x_rows, refines);  // line 4
      if (!step.later.empty()) return allreduce(updating, terms, x_rows);               // line 5
      reduce(updating, terms, x_rows);
      return x_rows;
    };
    {
      const Distributed<T> sums = partial_sums(rhs, faces.c);
      if (plan.b_starts_sums) copy_local_overlap(panel, sums);
      sweep_.run(context, sums, solve_block);
    }
    auto [growth, failed] =
        guard_ ? guard_->judge(context, plan.guard_column_block, rhs, x, Tests::norms_and_entries)
               : Finding{};
    if (failed.empty()) failed = {x.cols(), x.cols()};
    for (const Range passed : {Range{0, failed.begin}, Range{failed.end, x.cols()}}) {
      if (!passed.empty()) detail::move(context, x.block_of_cols(passed), panel.block_of_cols(passed));
    }
    columns = {columns.begin + failed.begin, columns.begin + failed.end};
    return growth;
  }

  /// The partial sums that a step's `x`, which comes as zeros, lacks.
  template <class Context>
  Distributed<T> terms_of_x(const Context& context, const Step& step, const Faces& whole, Distributed<T> rhs,
                            const Distributed<T>& x, bool refines) const {
    const Faces faces = whole.block(step.now, step.now);
    const Distributed<T>& inverse = inverses_[step.index];
    if (refines) {
      multiply_on(context, faces.reversed(), step.now.size(), T(1), inverse, rhs, x);
      const Distributed<T> residual = rhs.uninitialized_on(faces.c.scattered_by_cols());
      copy_local_overlap(rhs, residual);
      multiply_on(context, faces, step.now.size(), minus_one<T>(), blocks_.get(context, step), x, residual);
      rhs = residual;
    }
    Distributed<T> terms = partial_sums(x, faces.b);
    multiply_pieces(context.local, T(1), inverse, replicate(context, rhs, faces.c), terms);
    return terms;
  }

  /// The growth for answers of ±1. Those are small for their right-hand sides, which is when inverses fail.
  /// Their entries are not judged, since the user's may be scaled quite otherwise.
  template <class Context>
  double solve_for_signs(const Context& context, const SolvePlan& plan) const {
    const Faces faces = Faces::around(sweep_.face(), IndexDistribution(1, plan.layout.cube.layers, 1));
    const auto x = Distributed<T>::allocate(faces.b.scattered_by_cols(), MemoryOrder::by_columns);
    const Distributed<T> rhs = x.zeros_on(faces.c.scattered_by_cols());
    for (Index i = 0; !is_dry<T> && !x.local.empty() && i < x.local.rows(); ++i)
      x.local(i, 0) = sign_at<T>(x.distribution.rows.global(x.rank_map().my_row(), i), 0);
    for (const Step& step : sweep_.steps()) {
      const Distributed<T> x_rows = x.block_of_rows(step.now);
      const Distributed<T> rhs_rows = rhs.block_of_rows(step.now);
      multiply_on(context, faces.block(step.now, step.now), step.now.size(), T(1), blocks_.get(context, step),
                  x_rows, rhs_rows);
      detail::fill(x_rows.local, T(0));
      reduce(context, terms_of_x(context, step, faces, rhs_rows, x_rows, refines_), x_rows);
    }
    return guard_ ? guard_->judge(context, plan.guard_column_block, rhs, x, Tests::norms).growth : 0;
  }

  /// Refinement takes a residual from g·ε to about g²·ε².
  static bool is_worth_refining([[maybe_unused]] const SolvePlan& plan, [[maybe_unused]] double growth) {
    if constexpr (Guardable<T>) {
      const Amount g = Amount::of(growth);
      return plan.may_refine && verdict_on(growth) == Verdict::rejected &&
             g * g * Amount::of(epsilon<T>()) <= 1;
    }
    return false;
  }

  std::optional<BlockResiduals<T>> guard_;
  Batch<T> inverses_;
  Sweep<T> sweep_;
  Blocks<T> blocks_;
  bool refines_ = false;
};

}  // namespace catrsm::detail
