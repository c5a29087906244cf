#pragma once

// The costs of the two solvers that sweep down the diagonal, step for step as algorithms/ takes them.

#include <catrsm/algorithms/solve/parameters.hpp>
#include <catrsm/core/cost_model.hpp>
#include <catrsm/plan/invert.hpp>

#include <algorithm>
#include <numeric>

namespace catrsm::detail {

[[gnu::cold]] inline DiagonalPlan plan_diagonal(const CostModel& model, const SolveProblem& problem,
                                                Index block, Amount budget, Index chosen_base) {
  const BlocksOnLayers deal(model, problem.a, block);
  const bool guarded = problem.inverses == Inverses::guarded;
  const Amount original = guarded ? model.bytes(deal.dealt) : 0;
  InversionPlan inversion = plan_inversion(model, deal.dealt, budget - deal.bytes - original, chosen_base);
  const Estimate each =
      guarded ? (inversion.cost + growth_cost(model, deal.dealt)).holding(original) : inversion.cost;
  const Estimate verdict = model.send(guarded ? ceil_log2(problem.a.sides().ranks()) : 0, 0);
  return {deal, std::move(inversion), (deal.cost + deal.blocks_a_layer * each + verdict).holding(deal.bytes)};
}

class SweepCosts {
 public:
  SweepCosts(const CostModel& model, const SolveProblem& problem, const SolvePlan& plan)
      : model_(model),
        problem_(problem),
        plan_(plan),
        b_(problem.b.corner(problem.size(), plan.width)),
        faces_(problem.a, b_.cols, plan.layout),
        cube_(plan.layout.cube),
        steps_(Amount(ceil_div(problem.size(), plan.block))),
        block_(corner(faces_.a, plan.block, plan.block)) {}

  /// The ways in which the solver cuts a layer's columns.
  static int column_parts(Algorithm algorithm, const Cube& cube) {
    return algorithm == Algorithm::iterative ? cube.layers * std::lcm(cube.rows, cube.inner) : ranks_of(cube);
  }

  /// What is done before B is touched, and the bytes that it leaves behind.
  [[gnu::cold]] std::pair<Estimate, Amount> setup() const {
    Estimate cost;
    Amount held = 0;
    const auto keep = [&](const Estimate& step, Amount bytes) {
      cost += step.holding(held);
      held += bytes;
    };
    if (problem_.prepared)
      keep(model_.copy(entries(problem_.a)).holding(model_.bytes(problem_.a)), model_.bytes(problem_.a));
    if (inverts()) {
      keep(plan_.diagonal->cost, 0);
      keep(place_inverses().holding(plan_.diagonal->deal.bytes), steps_ * model_.bytes(block_));
    }
    if (!plan_.replicates_first) return {cost, held};
    if (!inverts()) {
      const Amount on_a_rank =
          Amount(problem_.a.rows.most()) * Amount(corner(problem_.a, 0, plan_.block).cols.most());
      const Estimate band =
          model_.allgather(faces_.grid.ranks, Amount(problem_.size()) * Amount(plan_.block) / 2, on_a_rank);
      keep(in_one_batch(steps_, whole_block(), band.words),
           steps_ * model_.bytes(Amount(plan_.block) * Amount(plan_.block)));
    } else if (may_refine() && !faces_.a_stays()) {
      keep(Estimate{}.holding(steps_ * part_of_a(plan_.block).bytes), steps_ * model_.bytes(block_));
    }
    if (!faces_.a_stays() && steps_ > 1) {
      const Estimate triangle = model_.replicate(problem_.a, faces_.a, cube_.layers, faces_.grid,
                                                 faces_.a_in_shares(), triangle_fill(faces_.a));
      Estimate panels = in_one_batch(steps_ - 1, mean_panel(), triangle.words);
      panels.bytes = 2 * panel_bytes() + model_.bytes(problem_.a);
      keep(panels, panel_bytes());
    }
    return {cost, held};
  }

  [[gnu::cold]] Estimate solve() const {
    const Partition rhs = faces_.c.split_by_cols(cube_.inner);
    const Partition x = plan_.in_place ? rhs : faces_.b.split_by_cols(cube_.rows);
    const bool rhs_in_place = !inverts() && faces_.c_in_shares(b_);
    const bool x_in_place = plan_.in_place;
    const Partition b_face = rows_of(faces_.b);
    const bool x_in_shares =
        !plan_.in_place || (cube_.inner == 1 && x.matches(faces_.b.split_like(x, cube_.rows)));
    const bool x_stays = cube_.rows == 1 && x_in_shares;
    const Estimate gather_x =
        x_stays ? Estimate{} : model_.replicate(rows_of(x), b_face, cube_.rows, faces_.grid, x_in_shares);
    const Estimate sum = cube_.inner == 1
                             ? Estimate{}
                             : model_.reduce(rows_of(faces_.c), cube_.inner, rows_of(rhs), faces_.grid, true);
    const Estimate get_panel = streams() && !faces_.a_stays() ? mean_panel() : Estimate{};
    const Amount height = Amount(corner(faces_.a, mean_height(), 0).rows.most());
    const Amount depth = Amount(block_.cols.most());
    const Amount width = Amount(faces_.c.cols.most());
    const Estimate update = model_.product(height, depth, width);

    const Estimate diagonal = inverts() ? apply_inverse(rhs, x) : substitute(rhs, x);
    const Amount x_bytes = x_stays ? 0 : model_.bytes(b_face);
    const Estimate others = sum + gather_x + get_panel.holding(x_bytes);
    Estimate cost =
        steps_ * (diagonal + model_.copy(CostModel::bookkeeping)) + (steps_ - 1) * (others + update);
    if (steps_ > 2) {
      const Amount panel_bytes =
          streams() && !faces_.a_stays() ? model_.bytes(corner(faces_.a, problem_.size(), plan_.block)) : 0;
      const Amount fillable = rows_keep_step() ? model_.fillable(diagonal + others, height, depth, width) : 0;
      cost = CostModel::overlapped(cost, hidden(fillable, update.seconds)).holding(x_bytes + panel_bytes);
    }
    if (cube_.inner > 1) cost = (cost + model_.copy(entries(faces_.c))).holding(model_.bytes(faces_.c));
    if (may_refine()) cost += model_.send(ceil_log2(faces_.grid.ranks), 0) + model_.copy(entries(x));
    if (!rhs_in_place)
      cost += faces_.c_in_shares(b_) ? model_.copy(entries(rhs)) : model_.move(b_, rhs, faces_.near_c(b_));
    if (!(rhs_in_place && x_in_place)) {
      cost += !plan_.in_place && faces_.b_stays(b_) ? model_.copy(entries(x))
                                                    : model_.move(x, b_, faces_.near_c(b_));
    }
    cost = cost.holding((rhs_in_place ? 0 : model_.bytes(rhs)) + (x_in_place ? 0 : model_.bytes(x)));
    return Amount(ceil_div(problem_.b.cols.size(), plan_.width)) * cost;
  }

 private:
  bool inverts() const { return plan_.algorithm == Algorithm::iterative; }
  bool may_refine() const { return inverts() && problem_.inverses == Inverses::guarded; }
  bool streams() const { return !plan_.replicates_first; }

  /// Otherwise the cube's rows catch up on their lookahead at different times, and so wait for each other.
  bool rows_keep_step() const {
    const Index period = faces_.a.rows.period();
    return cube_.rows == 1 || plan_.block % period == 0 || period % plan_.block == 0;
  }

  Partition rows_of(const Partition& m) const { return corner(m, plan_.block, m.cols.size()); }
  Index mean_height() const { return problem_.size() - plan_.block * steps_.whole() / 2; }

  /// The waiting that lookahead fills. The part of an update that can be put off shrinks by a block a step.
  Amount hidden(Amount waiting, Amount mean_update) const {
    const Amount a_block = 2 * mean_update / steps_;
    const Amount too_short = a_block * (steps_ - 2) <= waiting ? steps_ - 2 : (waiting / a_block).whole();
    return a_block * too_short * (too_short + 1) / 2 + (steps_ - 2 - too_short) * waiting;
  }

  /// Copying a block of A, one step wide, to every layer.
  Estimate part_of_a(Index height) const {
    return model_.replicate(corner(problem_.a, height, plan_.block), corner(faces_.a, height, plan_.block),
                            cube_.layers, faces_.grid, faces_.a_in_shares());
  }

  Estimate mean_panel() const {
    Estimate cost = part_of_a(mean_height());
    cost.bytes = part_of_a(problem_.size()).bytes;
    return cost;
  }

  Amount panel_bytes() const {
    const Axis& rows = faces_.a.rows;
    const Amount slack = rows.parts() == 1 ? 0 : Amount(std::max(rows.first(), rows.block()));
    const Amount mean =
        std::min(Amount(rows.most()), steps_ * Amount(plan_.block) / 2 / rows.parts() + slack);
    return model_.bytes((steps_ - 1) * mean * Amount(block_.cols.most()));
  }

  /// Copying a diagonal block to every rank.
  Estimate whole_block() const {
    const Partition source = corner(problem_.a, plan_.block, plan_.block);
    if (faces_.grid.ranks == 1) return {};
    return model_.replicate(source, CubeLayout{{}, own_block(source)}.of_a(source), faces_.grid.ranks,
                            faces_.grid, own_block(source) == 0, 0.5);
  }

  /// Copying a diagonal block from its one holder to its row of the cube.
  Estimate block_along_row() const {
    const Amount half = Amount(plan_.block) * Amount(plan_.block + 1) / 2;
    Estimate cost = model_.allgather(cube_.inner * cube_.layers, half, half) + model_.copy(2 * half);
    cost.bytes = std::max(whole_block().bytes, 3 * model_.bytes(2 * half));
    return cost;
  }

  /// Blocks that each lie on few ranks may lie evenly as a batch, and then take just `even_words`.
  Estimate in_one_batch(Amount count, const Estimate& each, Amount even_words) const {
    Estimate all = count * each;
    all.seconds -= model_.waiting(all);
    all.messages = each.messages;
    all.words = std::min(all.words, even_words);
    all.seconds += model_.waiting(all);
    all.bytes = count * each.bytes;
    return all;
  }

  Estimate place_inverses() const {
    const BlocksOnLayers& deal = plan_.diagonal->deal;
    const Partition face = block_.transposed();
    const Partition shares = face.split_like(deal.dealt, cube_.layers);
    const Amount fill = triangle_fill(face);
    const Amount layers = std::min(steps_, Amount(deal.layers.cube.layers));
    const Amount partners = std::max(fan(deal.dealt, shares), layers * fan(shares, deal.dealt));
    Estimate cost =
        model_.move(partners, deal.blocks_a_layer * entries(deal.dealt), steps_ * entries(shares), fill,
                    faces_.grid) +
        model_.allgather(cube_.layers, steps_ * fill * entries(face), steps_ * fill * entries(shares)) +
        model_.copy(steps_ * fill * entries(face));
    cost.bytes = 2 * steps_ * model_.bytes(face) + deal.bytes;
    return cost;
  }

  /// Xᵢ = Lᵢᵢ⁻¹·Bᵢ. A refinement is not foreseen, but there is room for it.
  Estimate apply_inverse(const Partition& rhs, const Partition& x) const {
    const Partition b_face = rows_of(faces_.b);
    const Partition c_face = rows_of(faces_.c);
    Estimate cost = model_.product(Amount(block_.cols.most()), Amount(block_.rows.most()),
                                   Amount(faces_.c.cols.most()), triangle_fill(block_)) +
                    model_.along_diagonal(Amount(std::min(block_.rows.most(), block_.cols.most())),
                                          Amount(faces_.c.cols.most())) +
                    model_.copy(entries(b_face));
    if (cube_.inner > 1) cost += model_.replicate(rows_of(rhs), c_face, cube_.inner, faces_.grid, true);
    if (cube_.rows > 1) cost += model_.reduce(b_face, cube_.rows, rows_of(x), faces_.grid, true);
    cost.bytes = is_flat(cube_) ? 0 : 4 * std::max(model_.bytes(b_face), model_.bytes(c_face));
    return cost.holding(may_refine() && streams() && !faces_.a_stays() ? part_of_a(plan_.block).bytes : 0);
  }

  Estimate substitute(const Partition& rhs, const Partition& x) const {
    const Partition columns{Axis::whole(plan_.block), faces_.c.cols.dealt_to(ranks_of(cube_))};
    Estimate cost = model_.local_solve(Amount(plan_.block), Amount(columns.cols.most()));
    if (!is_flat(cube_)) {
      if (cube_.rows > 1) cost += model_.move(rows_of(rhs), columns, {faces_.grid.ranks, cube_.inner == 1});
      cost += cube_.inner == 1 ? model_.copy(entries(columns))
                               : model_.move(columns, rows_of(x), {faces_.grid.ranks, cube_.rows == 1});
      cost = cost.holding(model_.bytes(columns));
    }
    if (plan_.in_place) {
      // There is still room to spread a block that straddles two rows, as one of a submatrix may.
      const Amount room = cost.bytes;
      cost = model_.local_solve(Amount(plan_.block), Amount(rhs.cols.most())).holding(room);
    }
    if (!streams() || faces_.grid.ranks == 1) return cost;
    return (plan_.in_place && cube_.rows > 1 ? block_along_row() : whole_block()) +
           cost.holding(model_.bytes(Amount(plan_.block) * Amount(plan_.block)));
  }

  const CostModel& model_;
  const SolveProblem& problem_;
  const SolvePlan& plan_;
  Operand b_;
  Geometry faces_;
  Cube cube_;
  Amount steps_;
  Partition block_;  ///< a diagonal block on A's face
};

/// Completes a sweep with the widest panels of B that fit in `budget` bytes.
[[gnu::cold]] inline SolvePlan with_panels(const CostModel& model, const SolveProblem& problem,
                                           SolvePlan plan, Amount budget) {
  const int parts = SweepCosts::column_parts(plan.algorithm, plan.layout.cube);
  for (plan.width = std::max<Index>(1, problem.b.cols.size());;
       plan.width = halved(plan.width, problem.b.cols.period())) {
    plan.layout.column_block = column_block_for(problem.b.corner(0, plan.width).cols, parts);
    plan.solve = SweepCosts(model, problem, plan).solve();
    if (plan.width == 1 || plan.setup_bytes + plan.solve.bytes <= budget) return plan;
  }
}

}  // namespace catrsm::detail
