#pragma once

#include <catrsm/algorithms/solve/sweep.hpp>
#include <catrsm/core/quiet.hpp>

// The paper's It-Inv-TRSM: a sweep that multiplies by the inverses of the diagonal blocks.

namespace catrsm::detail {

template <class T>
class IterativeTrsm {
 public:
  /// `verdict` is the guard's on these inverses.
  template <class Net>
  IterativeTrsm(const Net& net, const SolvePlan& plan, const Distributed<T>& a, Batch<T> inverses,
                Verdict verdict)
      : verdict_(verdict), inverses_(place(net, plan, a, std::move(inverses))), sweep_(net, plan, a) {
    if (verdict_ != Verdict::refined) return;
    for (const Range range : chop(a.rows(), plan.block))
      blocks_.add(a.diagonal_block(range), sweep_.face().block(range, range));
    if (plan.replicates_first) blocks_.send_all(net);
  }

  /// B := A⁻¹·B, a panel at a time. Returns the columns that are done: the guard may stop it at a panel,
  /// which is then untouched.
  template <class Engine>
  Index solve(const Engine& engine, const SolvePlan& plan, const Distributed<T>& b) const {
    const QuietArithmetic quiet(verdict_ != Verdict::turned_off);
    for (const Range columns : chop(b.cols(), plan.width)) {
      const Distributed<T> panel = b.block_of_cols(columns);
      const Faces faces = Faces::around(sweep_.face(), plan.layout.of_columns(panel.distribution.cols));
      const Distributed<T> rhs = copy_on(engine.net, panel, faces.c.scattered_by_cols());
      const Distributed<T> x = panel.zeros_on(faces.b.scattered_by_cols());
      sweep_.run(engine, faces, rhs, x,
                 [&](const Engine& updating, const Step& step, const Distributed<T>& rhs_rows,
                     const Distributed<T>& x_rows) {
                   solve_block(updating, step, faces.block(step.now, step.now), rhs_rows, x_rows);
                 });
      if (!passes_guard(engine, x)) return columns.begin;
      detail::move(engine.net, x, panel);
    }
    return b.cols();
  }

 private:
  /// Rank (x, y, z) gets Lᵢᵢ⁻¹[y, x] of every block, at once.
  template <class Net>
  static Batch<T> place(const Net& net, const SolvePlan& plan, const Distributed<T>& a, Batch<T>&& inverses) {
    const Batch<T> on_layers = std::move(inverses);
    const Distribution face = plan.layout.face_of(a.distribution).transposed();
    List<Distribution> faces;
    for (const Range range : chop(a.rows(), plan.block)) faces.push_back(face.block(range, range));
    return replicate(net, on_layers, faces);
  }

  template <class Engine>
  void solve_block(const Engine& engine, const Step& step, const Faces& faces, const Distributed<T>& rhs,
                   const Distributed<T>& x) const {
    const Index size = step.now.size();
    multiply_on(engine, faces.reversed(), size, T(1), inverses_[step.index], rhs, x);
    if (verdict_ != Verdict::refined) return;
    multiply_on(engine, faces, size, minus_one<T>(), blocks_.get(engine.net, step), x, rhs);  // the residual
    multiply_on(engine, faces.reversed(), size, T(1), inverses_[step.index], rhs, x);
  }

  /// Terms of Lᵢᵢ⁻¹·Bᵢ can overflow or underflow where substitution's do not, and only the answer shows it.
  template <class Engine>
  bool passes_guard([[maybe_unused]] const Engine& engine, [[maybe_unused]] const Distributed<T>& x) const {
    if constexpr (Guardable<Actual<T>>) {
      if (verdict_ != Verdict::turned_off)
        return engine.worst(is_in_range(x.local) ? 0 : 1, "the guard's last look") == 0;
    }
    return true;
  }

  Verdict verdict_;
  Batch<T> inverses_;
  Sweep<T> sweep_;
  Blocks<T> blocks_;
};

/// Inverting the diagonal blocks, and the constructor.
inline void add_iterative_setup(const SweepCosts& sweep, SetupCost& setup) {
  const CostModel& model = sweep.model;
  const BlocksOnLayers& deal = sweep.plan.diagonal->deal;
  setup.add(sweep.plan.diagonal->cost, 0);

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

  // A refinement is not foreseen, but there is room for it.
  if (sweep.plan.replicates_first && sweep.problem.inverses == Inverses::guarded && !sweep.lying.a_stays())
    setup.add(Estimate{}.holding(sweep.steps * sweep.get_a(sweep.plan.block).bytes), model.bytes(all));
  sweep.add_setup(setup);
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
  if (cube.inner > 1) block += replicate_cost(model, sweep.rows_of(sweep.rhs), c_face, cube.inner, {});
  if (cube.rows > 1) block += reduce_cost(model, b_face, cube.rows, sweep.rows_of(sweep.x), {});
  block.bytes = is_flat(cube) ? 0 : 4 * model.bytes(std::max(entries(b_face), entries(c_face)));

  Estimate guard;
  if (sweep.problem.inverses == Inverses::guarded) {
    if (sweep.streams_a()) block = block.holding(sweep.get_a(sweep.plan.block).bytes);
    guard = model.send(ceil_log2(sweep.lying.anywhere.ranks), 0) + model.copy(entries(sweep.x));
  }
  return sweep.all_panels(sweep.run(block) + guard, false);
}

}  // namespace catrsm::detail
