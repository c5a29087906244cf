#pragma once

#include <catrsm/algorithms/solve/recursive.hpp>
#include <catrsm/algorithms/solve/sweep.hpp>
#include <catrsm/algorithms/solve/tile_by_tile.hpp>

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
      const Distributed<T> x = plan.overwrites_rhs() ? rhs : rhs.room_on(faces.b.scattered_by_cols());
      const Distribution by_columns = whole_columns(faces);
      Distributed<T> block;
      const auto solve_block = [&](const Engine& updating, const Step& step, const Distributed<T>& sums) {
        const Range all{0, panel.cols()};
        const Distributed<T> rhs_rows = rhs.block_of_rows(step.now);
        if (!step.is_first) reduce(updating.net, sums, rhs_rows);
        const Distributed<T> solved = plan.in_place && rhs_rows.distribution.rows.is_in_one_part()
                                          ? rhs_rows
                                          : lay_out(updating.net, rhs_rows, by_columns.block(step.now, all));
        apply_triangle<Action::solve>(engine.kernels, block.local, block.shape, solved.local);
        block = {};
        return hand_out(updating.net, solved, x.block_of_rows(step.now), faces.b.block(step.now, all),
                        step.later.empty());
      };
      sweep_.run(engine, partial_sums(rhs, faces.c), solve_block,
                 [&](const Engine& updating, const Step& step) { block = blocks_.get(updating.net, step); });
      detail::move(engine.net, x, panel);
    }
  }

 private:
  /// Puts a block's answer in `x` and, unless it is the last, returns it on B's face.
  template <class Net>
  static Distributed<T> hand_out(const Net& net, const Distributed<T>& solved, const Distributed<T>& x,
                                 const Distribution& face, bool is_last) {
    // A face with all of the block's rows brings each rank its part of x too.
    if (is_last || face.rows.parts() > 1 || solved.lies_on(x.distribution)) {
      detail::move(net, solved, x);
      return is_last ? x : replicate(net, x, face);
    }
    Distributed<T> copies = replicate(net, solved, face);
    copy_in_common(copies, x);
    return copies;
  }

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

/// Fetching a diagonal block in its own step.
inline Estimate get_block_cost(const SweepCosts& sweep) {
  const CostModel& model = sweep.model;
  const Index size = sweep.plan.block;
  const Estimate everywhere = everywhere_cost(model, corner(sweep.problem.a, size, size));
  if (!sweep.plan.in_place || sweep.cube.rows == 1) return everywhere;
  const Amount half = Amount(size) * (size + 1) / 2;  // along_row
  return (allgather_cost(model, sweep.cube.inner * sweep.cube.layers, half, half) + model.copy(2 * half))
      .holding(std::max(everywhere.bytes, model.bytes(6 * half)));
}

inline Estimate substitution_cost(const SweepCosts& sweep) {
  const CostModel& model = sweep.model;
  const SolvePlan& plan = sweep.plan;
  const Cube& cube = sweep.cube;
  const int ranks = sweep.lying.anywhere.ranks;
  const Partition columns{Axis::whole(plan.block), sweep.faces.c.cols.dealt_to(ranks_of(cube))};
  const Partition rhs = sweep.rows_of(sweep.rhs);
  const Partition x = sweep.rows_of(sweep.x);
  const bool gets_blocks = !plan.replicates_first && ranks > 1;
  const Amount block_bytes = gets_blocks ? model.bytes(Amount(plan.block) * plan.block) : 0;
  const Amount solved_bytes = is_flat(cube) ? 0 : piece_bytes(model, columns);

  Estimate spread;
  Estimate last;
  if (cube.rows > 1) spread += move_cost(model, rhs, columns, {ranks, cube.inner == 1});
  if (cube.inner > 1) spread += move_cost(model, columns, x, {ranks, cube.rows == 1});
  if (cube.rows > 1 && cube.inner == 1) {
    spread += model.copy(entries(columns));
    if (!plan.in_place) last = move_cost(model, columns, x, {ranks, true}).holding(solved_bytes);
  }
  // In place, there is still room to spread a block that straddles two rows, as one of a submatrix may.
  const Estimate solve = apply_triangle_cost(model, plan.block, (plan.in_place ? rhs : columns).cols.most()) +
                         (plan.in_place ? Estimate{}.holding(spread.bytes) : spread);

  const Partition b_face = sweep.rows_of(sweep.faces.b);
  const bool x_in_shares =
      !plan.in_place || (cube.inner == 1 && sweep.x.matches(sweep.faces.b.split_like(sweep.x, cube.rows)));
  const Amount x_bytes = cube.rows == 1 && x_in_shares ? 0 : piece_bytes(model, b_face);
  Estimate between;
  if (cube.inner > 1)
    between += reduce_cost(model, sweep.rows_of(sweep.faces.c), cube.inner, rhs, {}).holding(block_bytes);
  if (x_bytes > 0) {
    between += replicate_cost(model, plan.in_place || cube.inner > 1 ? x : columns, b_face, cube.rows,
                              sweep.lying.unless(x_in_shares))
                   .holding(solved_bytes);
  }
  const Estimate steps = sweep.run(solve.holding(solved_bytes + block_bytes), between, x_bytes,
                                   gets_blocks ? get_block_cost(sweep) : Estimate{});
  return sweep.all_panels(steps + last, sweep.lying.c_in_shares(sweep.b));
}

/// B := A⁻¹·B by a plan that inverts nothing.
template <class T, class Engine>
void solve_without_inverses(const Engine& engine, const SolvePlan& plan, const Distributed<T>& a,
                            const Distributed<T>& b) {
  if (a.is_on_one_rank()) return apply_triangle<Action::solve>(engine.kernels, a.local, a.shape, b.local);
  if (plan.algorithm == Algorithm::recursive) return recursive_trsm(engine, plan, a, b);
  if (plan.tile_by_tile) return solve_tile_by_tile(engine, a, b);
  SubstitutionTrsm<T>(engine.net, plan, a).solve(engine, plan, b);
}

}  // namespace catrsm::detail
