#pragma once

// The costs that It-Inv-TRSM and the sweep by substitution share: those of algorithms/sweep.hpp, and of
// moving a panel of B to the cube and back. Lines 6 and 7 are the same in algorithms/iterative_trsm.hpp and
// algorithms/substitution_trsm.hpp. Line 6 fetches the panel of A below a diagonal block, and line 7
// updates the later rows of B with it.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/operand.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/priced_solve.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// How a panel of B becomes the right-hand sides of a sweep.
enum class RhsArrival { already_there, local_copy, move };

/// The problem and the plan that are being priced, with the terms that both algorithms' costs use.
struct SweepCosts {
  SweepCosts(const CostModel& prices, const SolveProblem& given, const IterativePlan& iterative)
      : SweepCosts(prices, given, iterative, Answer::kept_apart) {}
  SweepCosts(const CostModel& prices, const SolveProblem& given, const SubstitutionPlan& substitution)
      : SweepCosts(prices, given, substitution,
                   substitution.overwrites_rhs() ? Answer::overwrites_rhs : Answer::kept_apart) {}

  const CostModel& model;
  const SolveProblem& problem;
  const SweepPlan& plan;
  bool overwrites_rhs;
  Operand b;  ///< The first panel of B stands for them all.
  Alignment alignment;
  const Faces& faces = alignment.faces;
  const Cube& cube = plan.layout.cube;
  Amount steps = ceil_div(problem.size(), plan.block);
  Amount panels = ceil_div(problem.b.cols.size(), plan.width);
  // These are the partitions of a diagonal block on its face, of the shares of the right-hand sides, and of
  // the shares of the answer.
  Partition block = leading_block(faces.a, plan.block, plan.block);
  Partition rhs = faces.c.split_by_cols(cube.inner);
  Partition x = overwrites_rhs ? rhs : faces.b.split_by_cols(cube.rows);

  /// Returns one step's rows of a matrix.
  Partition rows_of(const Partition& m) const { return leading_block(m, plan.block, m.cols.size()); }

  /// Returns whether each step sends its own panel of A.
  bool fetches_panels() const {
    return plan.replication == Replication::in_each_step && !alignment.a_stays();
  }

  /// Returns the cost of replicating a block of A that is one step wide.
  Estimate fetch_panel(Index height) const {
    return alignment.get_a(leading_block(problem.a, height, plan.block));
  }

  /// Returns the cost of sending `count` blocks in one batch, which takes the messages of one. A single
  /// block may lie on few ranks, while the batch is spread evenly over all of them. So the batch takes at
  /// most `even_words`, the words of such an even spread.
  Estimate in_one_batch(Amount count, const Estimate& each, Amount even_words) const {
    Estimate all = count * each;
    all.seconds -= model.waiting(all);
    all.messages = each.messages;
    all.words = std::min(all.words, even_words);
    all.seconds += model.waiting(all);
    all.bytes = count * each.bytes;
    return all;
  }

  /// Returns the setup with the constructor of Sweep appended, which may replicate all the panels of A.
  SetupCost with_panels_replicated(SetupCost setup) const {
    if (plan.replication == Replication::in_each_step || alignment.a_stays() || steps <= 1) return setup;
    // The mean panel has half of the rows, and a rank may have a layout block more than its even share of
    // them.
    const IndexDistribution& rows = faces.a.rows;
    const Amount surplus = rows.parts() == 1 ? 0 : std::max(rows.first(), rows.block());
    const Amount mean_rows =
        std::min<Amount>(rows.max_local_size(), steps * plan.block / 2 / rows.parts() + surplus);
    const Amount bytes = model.bytes((steps - 1) * mean_rows * block.cols.max_local_size());
    const Amount words_of_triangle = alignment.get_a(problem.a, stored_fraction(faces.a)).words;
    Estimate all = in_one_batch(steps - 1, fetch_panel(mean_height()), words_of_triangle);
    all.bytes = 2 * bytes + piece_bytes(model, problem.a);
    setup.add(all, bytes);
    return setup;
  }

  /// The parts of a step in which the two algorithms differ.
  struct StepCosts {
    Estimate fetch_block;  ///< This comes first, and overlaps the update of the step's own rows.
    Estimate solve_block;
    Estimate sum_and_spread;  ///< These messages come between steps, so they count steps − 1 times.
    Amount answer_bytes;      ///< The block's answer takes this many bytes until its update is done.
  };

  /// Returns the cost of the loop over the steps, for one panel of B.
  Estimate all_steps(const StepCosts& step) const {
    Estimate line_6;
    if (fetches_panels()) {
      line_6 = fetch_panel(mean_height());
      line_6.bytes = fetch_panel(problem.size()).bytes;
    }
    const Estimate between_steps = step.sum_and_spread + line_6.plus_workspace(step.answer_bytes);
    const Amount height = leading_block(faces.a, mean_height(), 0).rows.max_local_size();
    const Amount depth = block.cols.max_local_size();
    const Amount width = faces.c.cols.max_local_size();
    const Estimate line_7 = multiply_add_cost(model, height, depth, width);
    Estimate cost = steps * (step.fetch_block + step.solve_block + model.copy(CostModel::bookkeeping)) +
                    (steps - 1) * (between_steps + line_7);

    const Amount update_of_next_rows = model.arithmetic(max_local_entries(block) * width).seconds;
    cost = overlapped(cost, (steps - 1) * std::min(model.waiting(step.fetch_block), update_of_next_rows));
    if (steps > 2) {
      // Unless every step loads the cube's rows alike, they finish their lookahead at different times, and
      // then wait for each other.
      const Index period = faces.a.rows.period();
      const bool rows_keep_step = cube.rows == 1 || plan.block % period == 0 || period % plan.block == 0;
      const Amount waiting =
          rows_keep_step ? fillable_seconds(model, step.solve_block + between_steps, height, depth, width)
                         : 0;
      cost = overlapped(cost, hidden_seconds(waiting, line_7.seconds));
    }

    // An update that is put off keeps its two factors alive through the next step.
    if (steps > 2 || (steps > 1 && step.fetch_block.messages > 0)) {
      const Amount panel_bytes =
          fetches_panels() ? piece_bytes(model, leading_block(faces.a, problem.size(), plan.block)) : 0;
      cost = cost.plus_workspace(step.answer_bytes + panel_bytes);
    }
    // With one rank along y, the right-hand sides serve as the partial sums.
    if (cube.inner == 1) return cost;
    return (cost + model.copy(max_local_entries(faces.c))).plus_workspace(piece_bytes(model, faces.c));
  }

  /// Returns the cost of all the panels of B. Each arrives, is swept at the cost `each`, and goes back.
  Estimate all_panels(Estimate each, RhsArrival arrival) const {
    if (arrival == RhsArrival::local_copy) each += model.copy(max_local_entries(rhs));
    if (arrival == RhsArrival::move) each += move_cost(model, b, rhs, alignment.path_to_c_face(b));
    const bool rhs_is_b = arrival == RhsArrival::already_there;
    if (!overwrites_rhs && alignment.b_stays(b)) {
      each += model.copy(max_local_entries(x));
    } else if (!overwrites_rhs || !rhs_is_b) {
      each += move_cost(model, x, b, alignment.path_to_c_face(b));
    }
    const Amount rhs_bytes = rhs_is_b ? 0 : piece_bytes(model, rhs);
    const Amount x_bytes = overwrites_rhs ? 0 : piece_bytes(model, x);
    return panels * each.plus_workspace(rhs_bytes + x_bytes);
  }

 private:
  enum class Answer { kept_apart, overwrites_rhs };

  SweepCosts(const CostModel& prices, const SolveProblem& given, const SweepPlan& chosen, Answer answer)
      : model(prices),
        problem(given),
        plan(chosen),
        overwrites_rhs(answer == Answer::overwrites_rhs),
        b(problem.b.leading_block(problem.size(), plan.width)),
        alignment(model, problem.a, b.cols, plan.layout) {}

  /// Returns about how many rows of A are below the diagonal block, on average over the steps.
  Index mean_height() const { return problem.size() - plan.block * steps.whole() / 2; }

  /// Returns the total waiting that updates fill, if each step waits so long. The part of an update that can
  /// be put off shrinks by one block a step, so the last few are too short to fill their waits.
  Amount hidden_seconds(Amount waiting, Amount mean_update) const {
    const Amount per_block = 2 * mean_update / steps;
    const Amount too_short = per_block * (steps - 2) <= waiting ? steps - 2 : (waiting / per_block).whole();
    return per_block * too_short * (too_short + 1) / 2 + (steps - 2 - too_short) * waiting;
  }
};

}  // namespace catrsm::detail
