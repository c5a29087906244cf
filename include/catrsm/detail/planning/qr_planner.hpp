#pragma once

// Plans and prices the steps of Cholesky-QR in one layout. The line numbers are those of
// algorithms/cholesky_qr.hpp.
//
// A parameter called `held` is the bytes of the temporaries that are alive during a step. The workspace of
// each cost that is returned here includes them.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/planning/finalists.hpp>
#include <catrsm/detail/planning/formulas/communication.hpp>
#include <catrsm/detail/planning/formulas/local_work.hpp>
#include <catrsm/detail/planning/panel_search.hpp>
#include <catrsm/detail/planning/plan_sequence.hpp>
#include <catrsm/detail/planning/product_plans.hpp>
#include <catrsm/detail/planning/qr_plans.hpp>
#include <catrsm/detail/planning/shapes/operand.hpp>
#include <catrsm/detail/planning/shapes/piece_sizes.hpp>
#include <catrsm/detail/planning/shapes/product_problem.hpp>
#include <catrsm/detail/planning/trsm_plans.hpp>
#include <catrsm/detail/planning/workspace/movement.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/detail/plans/qr_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>

namespace catrsm::detail {

/// Plans the steps of a call in one layout, and adds up their costs.
class QrPlanner {
 public:
  static QrPlans plan(const CostModel& model, const QrProblem& problem, const Options& options, Amount limit,
                      const QrLayout& layout) {
    return QrPlanner(model, problem, options, limit, layout).plan_call();
  }

 private:
  /// The costs of the steps that a panel of B needs.
  struct PanelSteps {
    Estimate solve_lower;
    Estimate solve_upper;
    Estimate project;
    Estimate combine;
  };

  /// Strips and panels are halved until they fit, but a call takes no more than about this many. It is a rule
  /// of thumb.
  static constexpr Index most_strips_or_panels = 64;

  QrPlanner(const CostModel& model, const QrProblem& problem, const Options& options, Amount limit,
            const QrLayout& layout)
      : model_(model),
        problem_(problem),
        options_(options),
        plans_{.plan = {layout}, .fit = {.limit = limit}} {}

  QrPlans plan_call() {
    // Each of these is the cost of some lines, with all the workspace that is held meanwhile.
    const Estimate lines_3_and_4 = is_replicated_ ? replicated_gram() : gram_on_grid();
    const Estimate lines_5_and_6 = is_replicated_ ? replicated_r() : r_on_grid();
    const Estimate line_7 = is_replicated_ ? replicated_solve() : solve_on_grid();
    const Estimate moving_q = plan_strips();

    plans_.with_one_pass = scaling(problem_.a) + moving_q + lines_3_and_4;
    if (problem_.result == QrResult::factors) {
      const Estimate moving_r = moving_small(gram_.transposed(), problem_.output, triangle_fraction);
      plans_.with_one_pass += line_7 + moving_q + moving_r.plus_workspace(held_);
    } else {
      plans_.with_one_pass += plan_panels();
    }
    plans_.further_pass = line_7 + lines_3_and_4 + lines_5_and_6;
    plans_.fit.include(plans_.cost(2));
    return plans_;
  }

  // ---- Steps of either layout

  /// Prices `column_scales`, which reads the matrix once.
  Estimate scaling(const Partition& a) const {
    const Amount messages = ceil_log2(everyone_.count);
    const Amount entries_per_index = Amount(sizeof(Index)) / model_.entry_bytes;
    return model_.work(0, max_local_entries(a)) +
           model_.send(messages, messages * a.cols.size() * entries_per_index, everyone_.elsewhere());
  }

  Estimate moving(const Partition& from, const Partition& to, Peers among, Amount fraction = 1) const {
    return move_cost(model_, among, from, to, fraction).with_workspace(move_bytes(model_, from, to));
  }

  /// Prices a move of a small matrix, which is on one rank if the Gram matrix is replicated.
  Estimate moving_small(const Partition& small, const Partition& to, Amount fraction = 1) const {
    return moving(small, to, everyone_, fraction);
  }

  /// Chooses the height of a strip, and prices the move between A and Q.
  Estimate plan_strips() {
    if (layout_.is_in_place(problem_.a)) return {};
    const bool stays_in_process_rows = q_.rows.refines(problem_.a.rows);
    const Peers among =
        stays_in_process_rows ? all_ranks_of(model_, {1, problem_.a.cols.parts()}) : everyone_;
    for (Index height = m_;; height = about_half_of(height, q_.rows.period())) {
      const Estimate strip =
          moving(leading_block(problem_.a, height, n_), leading_block(q_, height, n_), among)
              .plus_workspace(held_);
      plans_.plan.strip_height = height;
      if (is_thin_enough(strip, m_, height)) return ceil_div(m_, height) * strip;
    }
  }

  /// Chooses the width of a panel of B, and prices all the panels.
  Estimate plan_panels() {
    const Index k = problem_.b.cols.size();
    for (Index width = k;; width = ceil_div(width, 2)) {
      const Estimate panel = plan_panel(width);
      plans_.plan.panel_width = width;
      if (is_thin_enough(panel, k, width)) return ceil_div(k, width) * panel;
    }
  }

  bool is_thin_enough(const Estimate& step, Index size, Index part) const {
    return step.bytes <= plans_.fit.limit || part == 1 || size / part >= most_strips_or_panels;
  }

  /// Prices `best_fit` or `least_norm` (algorithms/least_squares.hpp).
  Estimate plan_panel(Index width) {
    const Partition tall = layout_.of_tall(problem_.a, width);
    const Partition small = layout_.of_small(problem_.a, width);
    const Partition b = leading_block(problem_.b, problem_.b.rows.size(), width);
    const Partition x = leading_block(problem_.output, problem_.output.rows.size(), width);
    const Amount held = held_ + piece_bytes(model_, tall) + 2 * piece_bytes(model_, small);
    const PanelSteps steps =
        is_replicated_ ? replicated_panel(width, held) : panel_on_grid(tall, small, held);
    const Estimate common = steps.solve_lower + steps.solve_upper +
                            broadcasting(Amount(n_) * width).plus_workspace(held) + steps.combine;
    if (problem_.result == QrResult::least_norm) {
      const Estimate moves = moving_small(small, b) + moving(tall, x, everyone_);
      return moves.plus_workspace(held) + common;
    }
    const Estimate moves = scaling(b) + moving(b, tall, everyone_) + moving_small(small, x);
    return moves.plus_workspace(held) + common + 2 * steps.project + steps.solve_lower + steps.solve_upper;
  }

  /// Prices `replicate` from layer 0, which is a scatter and an allgather. That costs about as much as a sum.
  Estimate broadcasting(Amount entries) const { return is_replicated_ ? summing(entries) : Estimate{}; }

  // ---- Steps with a replicated Gram matrix

  /// Prices `sum_over_layers`, which packs the entries, and has room for those that arrive.
  Estimate summing(Amount entries) const {
    if (layout_.copies == 1) return {};
    return allreduce_cost(model_, copies_, entries).with_workspace(3 * model_.bytes(entries));
  }

  Estimate replicated_gram() const {
    const Estimate product = multiply_cost(model_, n_, q_.rows.max_local_size(), n_, triangle_fraction);
    const Estimate agreeing =
        vote_cost(model_, everyone_).with_workspace(layout_.copies == 1 ? 0 : broadcast_bytes(model_, n_));
    return (product + summing(Amount(n_) * (n_ + 1) / 2) + 2 * factor_or_invert_cost(model_, n_) + agreeing)
        .plus_workspace(held_ + gram_bytes_);
  }

  Estimate replicated_r() const {
    const Amount probe_bytes = model_.bytes(Amount(n_) * rank_probes);
    return (factor_or_invert_cost(model_, n_) + apply_triangle_cost(model_, n_, rank_probes) +
            vote_cost(model_, everyone_))
        .with_workspace(held_ + probe_bytes);
  }

  Estimate replicated_solve() const {
    return apply_triangle_cost(model_, n_, q_.rows.max_local_size()).with_workspace(held_);
  }

  PanelSteps replicated_panel(Index width, Amount held) const {
    const Estimate solve = apply_triangle_cost(model_, n_, width).plus_workspace(held);
    const Estimate product = multiply_cost(model_, q_.rows.max_local_size(), n_, width).plus_workspace(held);
    return {solve, solve, product + summing(Amount(n_) * width).plus_workspace(held), product};
  }

  // ---- Steps on the grid. L and the other small matrices are on the transpose of the grid of Q and R.

  Estimate gram_on_grid() {
    const Amount held = held_ + gram_bytes_;
    const ProductProblem product{
        .a = q_.transposed(), .b = on_other_grid(q_), .c = {gram_}, .into = Into::triangle, .mirrored = true};
    on_grid().form_gram = plan_product(small_model_, product, held);
    on_grid().factor = favourite_of(
        finalists_for_panels(small_model_, PanelAlgorithm::cholesky, gram_, without_blocks(held)));
    // The Gram matrix is factored once as a test, and once for L.
    return cost_of_step(*on_grid().form_gram, held) + 2 * cost_of_step(*on_grid().factor, held);
  }

  Estimate r_on_grid() {
    const Partition r = gram_.transposed();
    on_grid().accumulate =
        plan_product(model_, {.a = r, .b = {r}, .c = {r}, .triangular = true, .copies_b = true}, held_);
    const Partition probes = layout_.of_small_by_rows(problem_.a, rank_probes);
    const Amount with_probes = held_ + piece_bytes(model_, probes);
    on_grid().solve_for_probes = plan_solve(small_model_, gram_, {probes}, with_probes);
    return cost_of_step(*on_grid().accumulate, held_) +
           cost_of_step(*on_grid().solve_for_probes, with_probes) + vote_cost(model_, everyone_);
  }

  Estimate solve_on_grid() {
    on_grid().solve_on_right = plan_solve(small_model_, gram_, {q_.transposed()}, held_);
    return cost_of_step(*on_grid().solve_on_right, held_);
  }

  PanelSteps panel_on_grid(const Partition& tall, const Partition& small, Amount held) {
    GridQrPlans& plans = on_grid();
    plans.solve_lower = plan_solve(small_model_, gram_, {small}, held);
    plans.solve_upper = plan_solve(model_, gram_.transposed(), on_other_grid(small), held);
    plans.project = plan_product(small_model_, {q_.transposed(), on_other_grid(tall), {small}}, held);
    plans.combine = plan_product(model_, {q_, on_other_grid(small), {tall}}, held);
    return {cost_of_step(*plans.solve_lower, held), cost_of_step(*plans.solve_upper, held),
            cost_of_step(*plans.project, held), cost_of_step(*plans.combine, held)};
  }

  GridQrPlans& on_grid() { return plans_.on_grid; }
  static Operand on_other_grid(const Partition& matrix) { return {matrix, true}; }

  std::shared_ptr<const TrsmPlans> plan_solve(const CostModel& model, const Partition& triangle,
                                              const Operand& b, Amount held) const {
    return plans_for_solve_step(model, {triangle, b, problem_.inverses},
                                options_for_step(options_, plans_.fit.limit, held));
  }

  std::shared_ptr<const ProductPlans> plan_product(const CostModel& model, const ProductProblem& problem,
                                                   Amount held) const {
    return plans_for_product_step(model, problem, without_blocks(held));
  }

  /// Returns the options of a product or a factorization. The user's algorithm and blocks apply only to
  /// solves.
  Options without_blocks(Amount held) const {
    return options_for_step({.cube = options_.cube, .machine = options_.machine}, plans_.fit.limit, held);
  }

  const CostModel& model_;
  const QrProblem& problem_;
  const Options& options_;
  QrPlans plans_;

  const CostModel small_model_ = model_.transposed();
  const QrLayout layout_ = plans_.plan.layout;
  const bool is_replicated_ = layout_.is_replicated();
  const Index m_ = problem_.a.rows.size();
  const Index n_ = problem_.a.cols.size();
  const Partition q_ = layout_.of_q(problem_.a);
  const Partition gram_ = layout_.of_gram(problem_.a);
  const Peers everyone_ = all_ranks_of(model_, problem_.a.grid_shape());
  const Peers copies_{layout_.copies, std::min(layout_.copies, everyone_.on_a_node)};
  const Amount gram_bytes_ = piece_bytes(model_, gram_);
  /// L, R and any copy of Q are held throughout.
  const Amount held_ = 2 * gram_bytes_ + (layout_.is_in_place(problem_.a) ? 0 : piece_bytes(model_, q_));
};

}  // namespace catrsm::detail
