#pragma once

// A sweep that inverts nothing: ranks get each diagonal block whole, and substitute for their own columns.

#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/algorithms/sweep.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

template <class T>
class SubstitutionTrsm {
 public:
  template <class Context>
  SubstitutionTrsm(const Context& context, const SolvePlan& plan, const Distributed<T>& a)
      : sweep_(context, plan, a), blocks_(whole_blocks(context, plan, a)) {}

  /// B := A⁻¹·B, a panel at a time.
  template <class Context>
  void solve(const Context& context, const SolvePlan& plan, const Distributed<T>& b) const {
    for (const Range columns : blocks_of(b.cols(), plan.width)) {
      const Distributed<T> panel = b.block_of_cols(columns);
      const Faces faces = Faces::around(sweep_.face(), plan.layout.of_columns(panel.distribution.cols));
      const Distributed<T> rhs = redistributed(context, panel, faces.c.scattered_by_cols());
      const Distributed<T> x =
          plan.overwrites_rhs() ? rhs : rhs.uninitialized_on(faces.b.scattered_by_cols());
      const Distribution by_columns = whole_columns(faces);
      Distributed<T> block;
      const auto solve_block = [&](const Context& updating, const Step& step, const Distributed<T>& sums) {
        const Range all{0, panel.cols()};
        const Distributed<T> rhs_rows = rhs.block_of_rows(step.now);
        if (!step.is_first) reduce(updating, sums, rhs_rows);
        const Distributed<T> solved =
            plan.in_place && rhs_rows.distribution.rows.is_in_one_part()
                ? rhs_rows
                : redistributed(updating, rhs_rows, by_columns.block(step.now, all));
        apply_triangle<Action::solve>(context.local, block.local, block.structure, solved.local);
        block = {};
        return hand_out(updating, solved, x.block_of_rows(step.now), faces.b.block(step.now, all),
                        step.later.empty());
      };
      sweep_.run(context, partial_sums(rhs, faces.c), solve_block,
                 [&](const Context& updating, const Step& step) { block = blocks_.get(updating, step); });
      detail::move(context, x, panel);
    }
  }

 private:
  /// Puts a block's answer in `x` and, unless it is the last, returns it on B's face.
  template <class Context>
  static Distributed<T> hand_out(const Context& context, const Distributed<T>& solved,
                                 const Distributed<T>& x, const Distribution& face, bool is_last) {
    // A face with all of the block's rows brings each rank its part of x too.
    if (is_last || face.rows.parts() > 1 || solved.has_distribution(x.distribution)) {
      detail::move(context, solved, x);
      return is_last ? x : replicate(context, x, face);
    }
    Distributed<T> copies = replicate(context, solved, face);
    copy_local_overlap(copies, x);
    return copies;
  }

  template <class Context>
  Blocks<T> whole_blocks(const Context& context, const SolvePlan& plan, const Distributed<T>& a) const {
    const Distribution& face = sweep_.face();
    const Distribution all = replicated_everywhere(a.distribution);
    Blocks<T> blocks;
    for (const Range range : blocks_of(a.rows(), plan.block)) {
      const Distributed<T> block = a.diagonal_block(range);
      const int row = plan.in_place && !plan.replicates_first ? face.rows.slice(range).sole_part() : -1;
      blocks.add(block,
                 row < 0 ? all.block(range, range) : along_row(face.rank_map, row, block.distribution));
    }
    if (plan.replicates_first) blocks.send_all(context);
    return blocks;
  }

  /// The whole of a block on the ranks (row, ∘, ∘). Its holder comes first, so that it starts the allgather.
  static Distribution along_row(const RankMap& cube, int row, const Distribution& block) {
    const int count = cube.cols() * cube.layers();
    if (count == 1 && block.sole_holder() == cube.rank(row, 0)) return block;
    std::vector<int> ranks = cube.permuted(1, 2, 0).layer(row).ranks();
    std::rotate(ranks.begin(), std::ranges::find(ranks, block.sole_holder()), ranks.end());
    // Were its one block that of the layout, the layout would say which layer starts.
    const IndexDistribution whole(block.rows.size(), 1, block.rows.block() + block.rows.size());
    return {{whole, whole},
            {{1, 1, count}, cube.my_rank(), [&](int, int, int layer) { return ranks[layer]; }}};
  }

  /// Each column on one rank: the right-hand sides of rank (∘, y, z), shared out along x.
  static Distribution whole_columns(const Faces& faces) {
    const RankMap& cube = faces.a.rank_map;
    const int ranks = cube.rows() * cube.cols() * cube.layers();
    const auto holder = [&](int, int part, int) {
      return cube.rank(part / cube.layers() / cube.cols(), part / cube.layers() % cube.cols(),
                       part % cube.layers());
    };
    return {{faces.c.rows.distributed_over(1), faces.c.cols.distributed_over(ranks)},
            {{1, ranks, 1}, cube.my_rank(), holder}};
  }

  Sweep<T> sweep_;
  Blocks<T> blocks_;
};

}  // namespace catrsm::detail
