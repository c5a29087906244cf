#pragma once

// A solve of L·X = B that takes the same steps as It-Inv-TRSM, but inverts nothing. Ranks get a copy of each
// whole diagonal block, and substitute with it for their own columns. It is the guard's usual fallback, and
// with small blocks on one layer it is much like ScaLAPACK's solve.
//
// The data lies as in iterative_trsm.hpp: rank (x, y, z) of a cube works with L[x, y], X[y, z] and its
// terms B̄ of B[x, z]. S is the rows of diagonal block i, and T those below it. This solve is not in the
// paper, so the line numbers are our own.
//
//     for each diagonal block i:
//     1       get all of Lᵢᵢ                                      allgather
//     2       B(S) += the sum over y of B̄(S)                      reduce-scatter along y
//     3       give each rank whole columns of B(S)                move, unless it has them already
//     4       X(S) := Lᵢᵢ⁻¹·B(S), by substitution                 local
//     5       give rank (x, y, z) X[y, z](S)                      move, and an allgather along x
//     6       get L[x, y](T, S)                                   allgather along z
//     7       B̄[x, z](T) −= L[x, y](T, S)·X[y, z](S)              local, during the next step's messages

#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/algorithms/sweep.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

/// Returns the distribution that puts all of a block on each of the ranks (row, ∘, ∘) of a cube.
inline Distribution replicated_along_row(const RankMap& cube, int row, const Distribution& block) {
  CATRSM_EXPECTS(row >= 0 && row < cube.rows());
  const int count = cube.cols() * cube.layers();
  if (count == 1 && block.sole_holder() == cube.rank(row, 0)) return block;
  // The rank that holds the block comes first, so that the allgather starts from it, with no move before.
  std::vector<int> ranks = cube.permuted(CubeSide::y, CubeSide::z, CubeSide::x).layer(row).ranks();
  std::rotate(ranks.begin(), std::ranges::find(ranks, block.sole_holder()), ranks.end());
  // The block size must differ from the source's. Otherwise `split_like` would reuse the source's offset, and
  // the data would not start on layer 0.
  const IndexDistribution whole(block.rows.size(), 1, block.rows.block() + block.rows.size());
  const RankMap copies({1, 1, count}, cube.my_rank(), [&](int, int, int layer) { return ranks[layer]; });
  return {{whole, whole}, copies};
}

/// Returns the distribution that puts each column of B whole on one rank. The columns of the ranks (∘, y, z)
/// are shared out among those same ranks, so the move to it stays along x.
inline Distribution each_column_on_one_rank(const Faces& faces) {
  const RankMap& cube = faces.a.rank_map;
  const int ranks = cube.rows() * cube.cols() * cube.layers();
  const auto holder = [&](int, int part, int) {
    const int z = part % cube.layers();
    const int y = part / cube.layers() % cube.cols();
    const int x = part / cube.layers() / cube.cols();
    return cube.rank(x, y, z);
  };
  return {{faces.c.rows.distributed_over(1), faces.c.cols.distributed_over(ranks)},
          {{1, ranks, 1}, cube.my_rank(), holder}};
}

/// All that the loop needs of L. One of these serves any number of solves.
template <class T>
struct SubstitutionTriangle {
  /// Communicates only if the plan replicates L at the start.
  template <class Context>
  SubstitutionTriangle(const Context& context, const SubstitutionPlan& plan, const Distributed<T>& L)
      : sweep(context, plan, L) {
    const bool at_the_start = plan.replication == Replication::at_the_start;
    // Blocks that are sent in one batch must all go to the same ranks.
    const bool may_stay_in_row = plan.solved_by == SolvedBy::owning_row && !at_the_start;
    const Distribution everywhere = replicated_everywhere(L.distribution);
    for (const Range S : blocks_of(L.rows(), plan.block)) {
      const Distributed<T> block = L.diagonal_block(S);
      const int row = may_stay_in_row ? sweep.face.rows.slice(S).sole_part() : -1;
      diagonal_blocks.add(block, row < 0
                                     ? everywhere.block(S, S)
                                     : replicated_along_row(sweep.face.rank_map, row, block.distribution));
    }
    if (at_the_start) diagonal_blocks.replicate_all(context);
  }

  /// Calls `visit(block)` for each block that the loop multiplies or solves with, and that needs no message
  /// first.
  void for_each_factor(const auto& visit) {
    sweep.panels.for_each_on_face(visit);
    diagonal_blocks.for_each_on_face(visit);
  }

  Sweep<T> sweep;
  StepBlocks<T> diagonal_blocks;  ///< Each goes whole to the ranks that will substitute with it.
};

/// Line 5. Stores the block's answer in the shares `X_S`, and returns it replicated on `face`.
template <class T, class Context>
Distributed<T> replicate_answer(const Context& context, const Distributed<T>& answer,
                                const Distributed<T>& X_S, const Distribution& face) {
  if (face.rows.parts() > 1 || answer.has_distribution(X_S.distribution)) {
    detail::move(context, answer, X_S);
    return replicate(context, X_S, face);
  }
  // The face has all of the block's rows, so it brings each rank its share of X too.
  Distributed<T> X_yz = replicate(context, answer, face);
  copy_local_overlap(X_yz, X_S);
  return X_yz;
}

/// Computes panel := L⁻¹·panel.
template <class T, class Context>
void substitute_panel(const Context& context, const SubstitutionPlan& plan, const SubstitutionTriangle<T>& L,
                      const Distributed<T>& panel) {
  CATRSM_EXPECTS(panel.rows() == L.sweep.face.rows.size());
  const Range all_columns{0, panel.cols()};
  const Faces faces = L.sweep.faces_for(plan, panel);
  const Distribution whole_columns = each_column_on_one_rank(faces);
  const Distributed<T> B = redistributed(context, panel, faces.c.scattered_by_cols());
  const Distributed<T> X = plan.overwrites_rhs() ? B : B.uninitialized_on(faces.b.scattered_by_cols());
  {
    // A buffer is freed as soon as its line is done, since the plan's workspace counts on that.
    const Distributed<T> B_bar = partial_sums(B, faces.c);
    PendingUpdate update;
    const Context overlapping = context.during(update.of_other_rows);
    for (const Step& step : L.sweep.steps) {
      Distributed<T> L_SS = L.diagonal_blocks.fetch(context.during(update.of_next_rows), step);  // line 1
      update.of_next_rows.finish();

      Distributed<T> answer = B.block_of_rows(step.S);
      if (!step.is_first) reduce(overlapping, B_bar.block_of_rows(step.S), answer);  // line 2
      const bool stays = plan.solved_by == SolvedBy::owning_row && answer.distribution.rows.is_in_one_part();
      if (!stays)
        answer = redistributed(overlapping, answer, whole_columns.block(step.S, all_columns));  // line 3
      apply_triangle<Action::solve>(context.local, L_SS.local, L_SS.structure, answer.local);   // line 4
      L_SS = {};

      const Distributed<T> X_S = X.block_of_rows(step.S);
      if (step.is_last()) {
        detail::move(overlapping, answer, X_S);  // line 5, of which no rank needs more than its share
        break;
      }
      const Distribution face_of_X = faces.b.block(step.S, all_columns);
      const Distributed<T> X_yz = replicate_answer(overlapping, answer, X_S, face_of_X);  // line 5
      answer = {};

      const Distributed<T> L_xy = L.sweep.panels.fetch(overlapping, step);  // line 6
      update.subtract_product(context.local, step, L_xy, X_yz, B_bar);      // line 7
    }
  }
  detail::move(context, X, panel);
}

/// Computes B := L⁻¹·B, a panel at a time.
template <class T, class Context>
void substitution_trsm(const Context& context, const SubstitutionPlan& plan, const SubstitutionTriangle<T>& L,
                       const Distributed<T>& B) {
  for (const Range columns : blocks_of(B.cols(), plan.width))
    substitute_panel(context, plan, L, B.block_of_cols(columns));
}

}  // namespace catrsm::detail
