#pragma once

#include <catrsm/algorithms/solve/sweep.hpp>
#include <catrsm/core/floating_point_environment.hpp>

// The paper's It-Inv-TRSM: a sweep that multiplies by the inverses of the diagonal blocks.

namespace catrsm::detail {

template <class T>
class IterativeTrsm {
 public:
  template <class Engine>
  IterativeTrsm(const Engine& engine, const SolvePlan& plan, const Distributed<T>& a)
      : inverses_(invert(engine, plan, a)), sweep_(engine.net, plan, a) {
    if (!guard_) return;
    for (const Range range : chop(a.rows(), plan.block))
      blocks_.add(a.diagonal_block(range), sweep_.face().block(range, range));
  }

  /// B := A⁻¹·B, a panel at a time. Returns the columns that the guard did not pass, which are untouched.
  template <class Engine>
  List<Range> solve(const Engine& engine, const SolvePlan& plan, const Distributed<T>& b,
                    Judgement& judgement) const {
    const QuietArithmetic quiet(guard_.has_value());
    List<Range> unsolved;
    for (const Range panel : chop(b.cols(), plan.width)) {
      Range left = panel;
      double growth = solve_panel(engine, plan, b, left, refines_);
      const bool tries_again = !refines_ && is_worth_refining(plan, growth);
      if (tries_again) growth = solve_panel(engine, plan, b, left, true);
      if (guard_) judgement.include({verdict_on(growth, refines_ || tries_again), growth});
      // If most of a panel failed, so would the next.
      const bool gives_up = 2 * left.size() > panel.size();
      if (!left.empty())
        unsolved.push_back({left.begin, gives_up && left.end == panel.end ? b.cols() : left.end});
      if (!unsolved.empty() && unsolved.back().end == b.cols()) break;
    }
    return unsolved;
  }

  /// For many solves: finds whether the blocks are likely to pass, and if they need it, refines from now on.
  template <class Engine>
  Judgement try_out(const Engine& engine, const SolvePlan& plan) {
    const QuietArithmetic quiet;
    double growth = solve_for_signs(engine, plan);
    refines_ = is_worth_refining(plan, growth);
    if (refines_) {
      blocks_.send_all(engine.net);
      growth = solve_for_signs(engine, plan);
    }
    return {verdict_on(growth, refines_), growth};
  }

 private:
  /// Line 1. Then rank (x, y, z) gets Lᵢᵢ⁻¹[y, x] of every block, at once.
  template <class Engine>
  Batch<T> invert(const Engine& engine, const SolvePlan& plan, const Distributed<T>& a) {
    const auto& [deal, guard, inversion] = *plan.diagonal;
    const QuietArithmetic quiet(guard.has_value());
    const Batch<T> blocks = deal_diagonal_blocks(engine.net, a, plan.block, deal);
    if (guard) guard_.emplace(engine.net, guard->layout, a, blocks);
    for (std::size_t i = 0; i < blocks.size(); ++i) {
      if (blocks[i].placement().has_me())
        invert_on_layer(engine, inversion, blocks[i], guard_ ? guard_->block(i) : blocks[i]);
    }
    const Distribution face = plan.layout.face_of(a.distribution).transposed();
    List<Distribution> faces;
    for (const Range range : chop(a.rows(), plan.block)) faces.push_back(face.block(range, range));
    return replicate(engine.net, blocks, faces);
  }

  /// Solves these columns of B, and leaves in `columns` those that it did not write. Returns the growth.
  template <class Engine>
  double solve_panel(const Engine& engine, const SolvePlan& plan, const Distributed<T>& b, Range& columns,
                     bool refines) const {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Faces faces = Faces::around(sweep_.face(), plan.layout.of_columns(panel.distribution.cols));
    const Distribution shares = faces.c.scattered_by_cols();
    const Distributed<T> rhs =
        plan.b_starts_sums ? panel.zeros_on(shares) : copy_on(engine.net, panel, shares);
    const Distributed<T> x = panel.zeros_on(faces.b.scattered_by_cols());
    const auto solve_block = [&](const Engine& updating, const Step& step, const Distributed<T>& sums) {
      Distributed<T> rhs_rows = rhs.block_of_rows(step.now);
      Distributed<T> x_rows = x.block_of_rows(step.now);
      if (!step.is_first || plan.b_starts_sums)
        rhs_rows = allreduce(updating.net, sums, rhs_rows);                             // lines 8 and 9
      const auto terms = terms_of_x(updating, step, faces, rhs_rows, x_rows, refines);  // line 4
      if (!step.later.empty()) return allreduce(updating.net, terms, x_rows);           // line 5
      reduce(updating.net, terms, x_rows);
      return x_rows;
    };
    {
      const Distributed<T> sums = partial_sums(rhs, faces.c);
      if (plan.b_starts_sums) copy_in_common(panel, sums);
      sweep_.run(engine, sums, solve_block);
    }
    auto [growth, failed] =
        guard_ ? guard_->judge(engine, plan.guard_column_block, rhs, x, Tests::norms_and_entries) : Finding{};
    if (failed.empty()) failed = {x.cols(), x.cols()};
    for (const Range passed : {Range{0, failed.begin}, Range{failed.end, x.cols()}}) {
      if (!passed.empty()) detail::move(engine.net, x.block_of_cols(passed), panel.block_of_cols(passed));
    }
    columns = {columns.begin + failed.begin, columns.begin + failed.end};
    return growth;
  }

  /// The partial sums that a step's `x`, which comes as zeros, lacks.
  template <class Engine>
  Distributed<T> terms_of_x(const Engine& engine, const Step& step, const Faces& whole, Distributed<T> rhs,
                            const Distributed<T>& x, bool refines) const {
    const Faces faces = whole.block(step.now, step.now);
    const Distributed<T>& inverse = inverses_[step.index];
    if (refines) {
      multiply_on(engine, faces.reversed(), step.now.size(), T(1), inverse, rhs, x);
      const Distributed<T> residual = rhs.room_on(faces.c.scattered_by_cols());
      copy_in_common(rhs, residual);
      multiply_on(engine, faces, step.now.size(), minus_one<T>(), blocks_.get(engine.net, step), x, residual);
      rhs = residual;
    }
    Distributed<T> terms = partial_sums(x, faces.b);
    multiply_pieces(engine.kernels, T(1), inverse, replicate(engine.net, rhs, faces.c), terms);
    return terms;
  }

  /// The growth for answers of ±1. Those are small for their right-hand sides, which is when inverses fail.
  /// Their entries are not judged, since the user's may be scaled quite otherwise.
  template <class Engine>
  double solve_for_signs(const Engine& engine, const SolvePlan& plan) const {
    const Faces faces = Faces::around(sweep_.face(), Axis(1, plan.layout.cube.layers, 1));
    const auto x = Distributed<T>::allocate(faces.b.scattered_by_cols(), false);
    const Distributed<T> rhs = x.zeros_on(faces.c.scattered_by_cols());
    for (Index i = 0; !is_dry<T> && !x.local.empty() && i < x.local.rows(); ++i)
      x.local(i, 0) = sign_at<T>(x.distribution.rows.global(x.placement().my_row(), i), 0);
    for (const Step& step : sweep_.steps()) {
      const Distributed<T> x_rows = x.block_of_rows(step.now);
      const Distributed<T> rhs_rows = rhs.block_of_rows(step.now);
      multiply_on(engine, faces.block(step.now, step.now), step.now.size(), T(1),
                  blocks_.get(engine.net, step), x_rows, rhs_rows);
      detail::fill(x_rows.local, T(0));
      reduce(engine.net, terms_of_x(engine, step, faces, rhs_rows, x_rows, refines_), x_rows);
    }
    return guard_ ? guard_->judge(engine, plan.guard_column_block, rhs, x, Tests::norms).growth : 0;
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

/// `BlockResiduals::judge`.
inline Estimate judge_cost(const SweepCosts& sweep, const ResidualCosts& guard) {
  const CostModel& model = sweep.model;
  const Partition piece = guard.piece(sweep.rhs.cols, sweep.plan.guard_column_block);
  const Amount layers = sweep.plan.diagonal->deal.layers.cube.layers;
  const Amount received = guard.blocks_a_layer * entries(piece);
  Estimate cost = guard.judge_blocks(model, piece) + model.send(ceil_log2(sweep.lying.anywhere.ranks), 0);
  const Amount x_bytes = guard.layout.cube.rows > 1 ? guard.layout.cube.rows * model.bytes(received) : 0;
  for (const Partition* whole : {&sweep.x, &sweep.rhs}) {
    const Partition rows = sweep.rows_of(*whole);
    const Amount blocks_held = ceil_div(whole->rows.most(), rows.rows.most());
    const Amount partners = std::max(std::min(blocks_held, layers) * fan(rows, piece), fan(piece, rows));
    cost += move_cost(model, partners, entries(*whole), received, 1, sweep.lying.anywhere).holding(x_bytes);
  }
  return cost.holding(2 * model.bytes(received));
}

inline Estimate iterative_cost(const SweepCosts& sweep) {
  const CostModel& model = sweep.model;
  const Cube& cube = sweep.cube;
  const Partition b_face = sweep.rows_of(sweep.faces.b);
  const Partition c_face = sweep.rows_of(sweep.faces.c);
  const Amount rows = sweep.block.cols.most();
  const Amount inner = sweep.block.rows.most();
  Estimate block = multiply_add_cost(model, rows, inner, c_face.cols.most(), triangle_fill(sweep.block)) +
                   small_triangles_cost(model, std::min(rows, inner), c_face.cols.most()) +
                   model.copy(entries(b_face));
  block.bytes = is_flat(cube) ? 0 : 4 * model.bytes(std::max(entries(b_face), entries(c_face)));
  const Estimate sums = allreduce_cost(model, c_face, cube.inner, sweep.rows_of(sweep.rhs)) +
                        allreduce_cost(model, b_face, cube.rows, sweep.rows_of(sweep.x));
  Estimate ends;  // The first step has nothing to sum, and the last nothing to spread.
  if (cube.inner > 1) {
    ends += sweep.plan.b_starts_sums
                ? allreduce_cost(model, c_face, cube.inner, sweep.rows_of(sweep.rhs))
                : replicate_cost(model, sweep.rows_of(sweep.rhs), c_face, cube.inner, {});
  }
  if (cube.rows > 1) ends += reduce_cost(model, b_face, cube.rows, sweep.rows_of(sweep.x), {});
  ends.bytes = 0;

  Estimate guard;
  if (const ResidualCosts* residuals = sweep.plan.guard()) {
    // A refinement is not foreseen, but there is room for it.
    block = block.holding(sweep.get_a(sweep.plan.block).bytes + piece_bytes(model, sweep.rows_of(sweep.rhs)));
    guard = judge_cost(sweep, *residuals);
  }
  const Amount x_bytes = cube.rows == 1 ? 0 : piece_bytes(model, b_face);
  return sweep.all_panels(sweep.run(block, sums, x_bytes) + ends + guard, false);
}

/// The constructor, and `try_out` if the solver is prepared.
inline void add_iterative_setup(const SweepCosts& sweep, SetupCost& setup) {
  const CostModel& model = sweep.model;
  const auto& [deal, guard, inversion] = *sweep.plan.diagonal;
  setup.add(deal.cost.holding(deal.bytes), 0);
  if (guard) setup.add(guard->setup.holding(deal.bytes), guard->bytes);
  setup.add((deal.blocks_a_layer * inversion.cost).holding(deal.bytes), 0);

  const Partition face = sweep.block.transposed();
  const Partition shares = face.split_like(deal.dealt, sweep.cube.layers);
  const Amount fill = triangle_fill(face);
  const Amount all = sweep.steps * entries(face);
  const Amount layers = std::min<Amount>(sweep.steps, deal.layers.cube.layers);
  const Amount partners = std::max(fan(deal.dealt, shares), layers * fan(shares, deal.dealt));
  Estimate place =
      move_cost(model, partners, deal.blocks_a_layer * entries(deal.dealt), sweep.steps * entries(shares),
                fill, sweep.lying.anywhere) +
      allgather_cost(model, sweep.cube.layers, fill * all, sweep.steps * fill * entries(shares)) +
      model.copy(fill * all);
  place.bytes = 2 * (model.bytes(all) + deal.bytes);
  setup.add(place, model.bytes(all));
  sweep.add_setup(setup);
  if (!guard || !sweep.problem.prepared) return;

  if (!sweep.lying.a_stays())
    setup.add(Estimate{}.holding(sweep.steps * sweep.get_a(sweep.plan.block).bytes), model.bytes(all));
  const SolveProblem one_column{sweep.problem.a, sweep.problem.b.corner(sweep.problem.size(), 1)};
  SolvePlan narrow = sweep.plan;
  narrow.width = 1;
  setup.add(iterative_cost({model, one_column, narrow}) + sweep.steps * sweep.get_a(sweep.plan.block), 0);
}

}  // namespace catrsm::detail
