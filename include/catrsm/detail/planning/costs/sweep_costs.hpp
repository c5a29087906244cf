#pragma once

// The costs that the two sweeps share.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/planning/costs/solve_problem.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The costs of a Sweep, and of moving a panel of B to it and back.
struct SweepCosts {
  SweepCosts(const CostModel& prices, const SolveProblem& given, const SolvePlan& chosen)
      : model(prices),
        problem(given),
        plan(chosen),
        b(problem.b.leading_block(problem.size(), plan.width)),
        alignment(model, problem.a, b.cols, plan.layout) {}

  const CostModel& model;
  const SolveProblem& problem;
  const SolvePlan& plan;
  Operand b;
  Alignment alignment;
  const Faces& faces = alignment.faces;
  const Cube& cube = plan.layout.cube;
  Amount steps = ceil_div(problem.size(), plan.block);
  Amount panels = ceil_div(problem.b.cols.size(), plan.width);
  Partition block = leading_block(faces.a, plan.block, plan.block);
  Partition rhs = faces.c.split_by_cols(cube.inner);
  bool overwrites_rhs = plan.overwrites_rhs();
  Partition x = overwrites_rhs ? rhs : faces.b.split_by_cols(cube.rows);

  /// A step's rows.
  Partition rows_of(const Partition& m) const { return leading_block(m, plan.block, m.cols.size()); }
  bool streams_a() const { return !plan.replicates_first && !alignment.a_stays(); }

  /// Replicating a block of A that is one step wide.
  Estimate get_a(Index height) const { return alignment.get_a(leading_block(problem.a, height, plan.block)); }

  /// Blocks that each lie on few ranks may lie evenly as a batch, and then take just `even_words`.
  Estimate in_one_batch(Amount count, const Estimate& each, Amount even_words) const {
    Estimate all = count * each;
    all.seconds -= model.waiting(all);
    all.messages = each.messages;
    all.words = std::min(all.words, even_words);
    all.seconds += model.waiting(all);
    all.bytes = count * each.bytes;
    return all;
  }

  /// The constructor.
  void add_setup(SetupCost& setup) const {
    if (!plan.replicates_first || alignment.a_stays() || steps <= 1) return;
    const IndexDistribution& rows = faces.a.rows;
    const Amount slack = rows.parts() == 1 ? 0 : std::max(rows.first(), rows.block());
    const Amount mean =
        std::min<Amount>(rows.max_local_size(), steps * plan.block / 2 / rows.parts() + slack);
    const Amount bytes = model.bytes((steps - 1) * mean * block.cols.max_local_size());
    Estimate all = in_one_batch(steps - 1, get_a(mean_height()),
                                alignment.get_a(problem.a, stored_fraction(faces.a)).words);
    all.bytes = 2 * bytes + piece_bytes(model, problem.a);
    setup.add(all, bytes);
  }

  /// `run`, where each step solves at one cost, and each but one `moves` sums and answers at another. Its
  /// answer takes `x_bytes`.
  Estimate run(const Estimate& solve_block, Estimate moves, Amount x_bytes,
               const Estimate& get_ready = {}) const {
    Estimate get_panel = streams_a() ? get_a(mean_height()) : Estimate{};  // line 6
    if (streams_a()) get_panel.bytes = get_a(problem.size()).bytes;
    moves += get_panel.plus_workspace(x_bytes);

    const Amount height = leading_block(faces.a, mean_height(), 0).rows.max_local_size();
    const Estimate update = multiply_add_cost(model, height, block.cols.max_local_size(),
                                              faces.c.cols.max_local_size());  // line 7
    Estimate cost = steps * (get_ready + solve_block + model.copy(CostModel::bookkeeping)) +
                    (steps - 1) * (moves + update);
    const Amount next_rows =
        model.arithmetic(max_local_entries(block) * faces.c.cols.max_local_size()).seconds;
    cost = overlapped(cost, (steps - 1) * std::min(model.waiting(get_ready), next_rows));
    if (steps > 2) {
      // Out of step, the cube's rows finish their lookahead at different times, and wait for each other.
      const Index period = faces.a.rows.period();
      const bool keep_step = cube.rows == 1 || plan.block % period == 0 || period % plan.block == 0;
      const Amount waiting =
          keep_step ? fillable_seconds(model, solve_block + moves, height, block.cols.max_local_size(),
                                       faces.c.cols.max_local_size())
                    : 0;
      cost = overlapped(cost, hidden(waiting, update.seconds));
    }
    if (steps > 2 || (steps > 1 && get_ready.messages > 0))
      cost = cost.plus_workspace(
          x_bytes +
          (streams_a() ? piece_bytes(model, leading_block(faces.a, problem.size(), plan.block)) : 0));
    return cube.inner == 1
               ? cost
               : (cost + model.copy(max_local_entries(faces.c))).plus_workspace(piece_bytes(model, faces.c));
  }

  /// All the panels of B, each of which comes in, is swept at this cost, and goes back.
  Estimate all_panels(Estimate each, bool rhs_is_b) const {
    if (!rhs_is_b)
      each += alignment.c_in_shares(b) || plan.b_starts_sums ? model.copy(max_local_entries(rhs))
                                                             : move_cost(model, b, rhs, alignment.near_c(b));
    if (!rhs_is_b || !overwrites_rhs)
      each += !overwrites_rhs && alignment.b_stays(b) ? model.copy(max_local_entries(x))
                                                      : move_cost(model, x, b, alignment.near_c(b));
    return panels * each.plus_workspace((rhs_is_b ? 0 : piece_bytes(model, rhs)) +
                                        (overwrites_rhs ? 0 : piece_bytes(model, x)));
  }

 private:
  Index mean_height() const { return problem.size() - plan.block * steps.whole() / 2; }

  /// The waiting that lookahead fills. The part of an update that can be put off shrinks by a block a step.
  Amount hidden(Amount waiting, Amount mean_update) const {
    const Amount a_block = 2 * mean_update / steps;
    const Amount too_short = a_block * (steps - 2) <= waiting ? steps - 2 : (waiting / a_block).whole();
    return a_block * too_short * (too_short + 1) / 2 + (steps - 2 - too_short) * waiting;
  }
};

}  // namespace catrsm::detail
