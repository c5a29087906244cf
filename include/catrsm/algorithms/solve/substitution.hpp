#pragma once

#include <catrsm/algorithms/solve/recursive.hpp>
#include <catrsm/algorithms/solve/sweep.hpp>

// A sweep that inverts nothing: ranks get each diagonal block whole, and substitute for their own columns.

namespace catrsm::detail {

template <class T>
class SubstitutionTrsm {
 public:
  template <class Net>
  SubstitutionTrsm(const Net& net, const SolvePlan& plan, const Distributed<T>& a)
      : sweep_(net, plan, a), blocks_(whole_blocks(net, plan, a)) {}

  /// B := A⁻¹·B, a panel at a time.
  template <class Engine>
  void solve(const Engine& engine, const SolvePlan& plan, const Distributed<T>& b) const {
    for (const Range columns : chop(b.cols(), plan.width)) {
      const Distributed<T> panel = b.block_of_cols(columns);
      const Faces faces = Faces::around(sweep_.face(), plan.layout.of_columns(panel.distribution.cols));
      const Distributed<T> rhs = lay_out(engine.net, panel, faces.c.scattered_by_cols());
      const Distributed<T> x = plan.in_place ? rhs : rhs.room_on(faces.b.scattered_by_cols());
      const Distribution by_columns = whole_columns(faces);
      sweep_.run(engine, faces, rhs, x,
                 [&](const Engine& updating, const Step& step, const Distributed<T>& rhs_rows,
                     const Distributed<T>& x_rows) {
                   const Distributed<T> block = blocks_.get(updating.net, step);
                   const Distributed<T> mine =
                       plan.in_place && rhs_rows.distribution.rows.is_in_one_part()
                           ? rhs_rows
                           : lay_out(updating.net, rhs_rows, by_columns.block(step.now, {0, panel.cols()}));
                   apply_triangle<Action::solve>(engine.kernels, block.local, block.shape, mine.local);
                   detail::move(updating.net, mine, x_rows);
                 });
      detail::move(engine.net, x, panel);
    }
  }

 private:
  template <class Net>
  Blocks<T> whole_blocks(const Net& net, const SolvePlan& plan, const Distributed<T>& a) const {
    const Distribution& face = sweep_.face();
    const Distribution all = everywhere(a.distribution);
    Blocks<T> blocks;
    for (const Range range : chop(a.rows(), plan.block)) {
      const Distributed<T> block = a.diagonal_block(range);
      const int row = plan.in_place && !plan.replicates_first ? face.rows.slice(range).sole_part() : -1;
      blocks.add(block,
                 row < 0 ? all.block(range, range) : along_row(face.placement, row, block.distribution));
    }
    if (plan.replicates_first) blocks.send_all(net);
    return blocks;
  }

  /// The whole of a block on the ranks (row, ∘, ∘). Its holder comes first, so that it starts the allgather.
  static Distribution along_row(const Placement& cube, int row, const Distribution& block) {
    const int count = cube.cols() * cube.layers();
    if (count == 1 && block.sole_holder() == cube.rank(row, 0)) return block;
    std::vector<int> ranks = cube.permuted(1, 2, 0).layer(row).ranks();
    std::rotate(ranks.begin(), std::ranges::find(ranks, block.sole_holder()), ranks.end());
    // Were its one block that of the layout, the layout would say which layer starts.
    const Axis whole(block.rows.size(), 1, block.rows.block() + block.rows.size());
    return {{whole, whole},
            {{1, 1, count}, cube.my_rank(), [&](int, int, int layer) { return ranks[layer]; }}};
  }

  /// Each column on one rank: the right-hand sides of rank (∘, y, z), shared out along x.
  static Distribution whole_columns(const Faces& faces) {
    const Placement& cube = faces.a.placement;
    const int ranks = cube.rows() * cube.cols() * cube.layers();
    const auto holder = [&](int, int part, int) {
      return cube.rank(part / cube.layers() / cube.cols(), part / cube.layers() % cube.cols(),
                       part % cube.layers());
    };
    return {{faces.c.rows.dealt_to(1), faces.c.cols.dealt_to(ranks)},
            {{1, ranks, 1}, cube.my_rank(), holder}};
  }

  Sweep<T> sweep_;
  Blocks<T> blocks_;
};

/// The constructor.
inline void add_substitution_setup(const SweepCosts& sweep, SetupCost& setup) {
  if (!sweep.plan.replicates_first) return;
  const Partition& a = sweep.problem.a;
  const Index block = sweep.plan.block;
  const Amount on_a_rank = entries(corner(a, a.rows.size(), block));
  const Estimate band =
      allgather_cost(sweep.model, sweep.lying.anywhere.ranks, Amount(a.rows.size()) * block / 2, on_a_rank);
  setup.add(
      sweep.in_one_batch(sweep.steps, everywhere_cost(sweep.model, corner(a, block, block)), band.words),
      sweep.model.bytes(sweep.steps * block * block));
  sweep.add_setup(setup);
}

inline Estimate substitution_cost(const SweepCosts& sweep) {
  const CostModel& model = sweep.model;
  const SolvePlan& plan = sweep.plan;
  const Cube& cube = sweep.cube;
  const int ranks = sweep.lying.anywhere.ranks;
  const Partition columns{Axis::whole(plan.block), sweep.faces.c.cols.dealt_to(ranks_of(cube))};
  Estimate moves;
  if (!is_flat(cube)) {
    if (cube.rows > 1) moves += move_cost(model, sweep.rows_of(sweep.rhs), columns, {ranks, cube.inner == 1});
    moves += cube.inner == 1 ? model.copy(entries(columns))
                             : move_cost(model, columns, sweep.rows_of(sweep.x), {ranks, cube.rows == 1});
    moves = moves.holding(piece_bytes(model, columns));
  }
  // In place, there is still room to spread a block that straddles two rows, as one of a submatrix may.
  Estimate block = apply_triangle_cost(model, plan.block, (plan.in_place ? sweep.rhs : columns).cols.most()) +
                   (plan.in_place ? Estimate{}.holding(moves.bytes) : moves);

  if (!plan.replicates_first && ranks > 1) {
    Estimate get = everywhere_cost(model, corner(sweep.problem.a, plan.block, plan.block));
    if (plan.in_place && cube.rows > 1) {  // along_row
      const Amount half = Amount(plan.block) * (plan.block + 1) / 2;
      get = (allgather_cost(model, cube.inner * cube.layers, half, half) + model.copy(2 * half))
                .holding(std::max(get.bytes, model.bytes(6 * half)));
    }
    block = get + block.holding(model.bytes(Amount(plan.block) * plan.block));
  }
  return sweep.all_panels(sweep.run(block), sweep.lying.c_in_shares(sweep.b));
}

/// B := A⁻¹·B by a plan that inverts nothing.
template <class T, class Engine>
void solve_without_inverses(const Engine& engine, const SolvePlan& plan, const Distributed<T>& a,
                            const Distributed<T>& b) {
  if (a.is_on_one_rank()) return apply_triangle<Action::solve>(engine.kernels, a.local, a.shape, b.local);
  if (plan.algorithm == Algorithm::recursive) return recursive_trsm(engine, plan, a, b);
  SubstitutionTrsm<T>(engine.net, plan, a).solve(engine, plan, b);
}

}  // namespace catrsm::detail
