#pragma once

// The code that is common to It-Inv-TRSM and substitution_trsm.hpp. Both sweep down the diagonal blocks of
// L, and differ in how they solve with each. Both then fetch the block L(T, S) below it, and subtract
// L(T, S)·X(S) from the later rows of B. steps.hpp defines S and T.

#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>

#include <cstddef>
#include <utility>

namespace catrsm::detail {

/// One block of L for each step, with the face on which the step needs it.
template <class T>
class StepBlocks {
 public:
  /// Appends a block. Blocks must be added in the order of Step::index, which is from the top down.
  void add(Distributed<T> block, Distribution face) {
    blocks_.push_back(std::move(block));
    faces_.push_back(std::move(face));
  }

  /// Replicates all the blocks now, in one batch. After that, `fetch` sends nothing.
  template <class Context>
  void replicate_all(const Context& context) {
    blocks_ = replicate(context, blocks_, faces_);
  }

  /// Calls `visit(block)` for each block that is on its face already. It may replace the block.
  void for_each_on_face(const auto& visit) {
    for (std::size_t i = 0; i < blocks_.size(); ++i) {
      if (blocks_[i].has_distribution(faces_[i])) visit(blocks_[i]);
    }
  }

  /// Returns a step's block on its face. This communicates, unless the block is there already.
  template <class Context>
  Distributed<T> fetch(const Context& context, const Step& step) const {
    CATRSM_EXPECTS(step.index < blocks_.size());
    return replicate(context, blocks_[step.index], faces_[step.index]);
  }

 private:
  Batch<T> blocks_;
  List<Distribution> faces_;
};

/// A triangle that has been cut into the steps of a sweep.
template <class T>
struct Sweep {
  /// Communicates only if the plan replicates L at the start.
  template <class Context>
  Sweep(const Context& context, const SweepPlan& plan, const Distributed<T>& L)
      : face(plan.layout.face_of(L.distribution)), steps(steps_through(L.structure, L.rows(), plan.block)) {
    // `panels` takes its blocks from the top down, but the steps of an upper triangle go from the bottom up.
    const bool goes_down = L.structure.kind == Structure::lower;
    for (std::size_t index = 0; index < steps.size(); ++index) {
      const Step& step = steps[goes_down ? index : steps.size() - 1 - index];
      panels.add(L.block(step.T, step.S), face.block(step.T, step.S));
    }
    if (plan.replication == Replication::at_the_start) panels.replicate_all(context);
  }

  /// Returns the faces of the cube on which L meets this panel of B.
  Faces faces_for(const SweepPlan& plan, const Distributed<T>& B) const {
    return Faces::around(face, plan.layout.distribute_columns(B.distribution.cols));
  }

  Distribution face;     ///< On this face, rank (x, y, z) holds L[x, y].
  List<Step> steps;      ///< These are in the order in which the sweep takes them.
  StepBlocks<T> panels;  ///< These are the blocks L(T, S) beside the diagonal.
};

/// The update B(T) −= L(T, S)·X(S) that ends a step. It is put off, to fill the waits of the next step.
struct PendingUpdate {
  Lookahead of_next_rows;   ///< The next step must finish this part before it reads its right-hand sides.
  Lookahead of_other_rows;  ///< This part can run during any of the next step's messages.

  /// Finishes the previous step's update, and puts off this one's. `B_sums` has all the rows of B. `L_TS`
  /// and `X_S` must be on their faces, so that the product is local.
  template <class T, class Kernels>
  void subtract_product(const LocalContext<Kernels>& context, const Step& step, const Distributed<T>& L_TS,
                        const Distributed<T>& X_S, const Distributed<T>& B_sums) {
    CATRSM_EXPECTS(L_TS.rows() == step.T.size() && L_TS.cols() == X_S.rows() && X_S.cols() == B_sums.cols());
    of_other_rows.finish();
    const Distributed<T> B_T = B_sums.block_of_rows(step.T);
    const auto put_off = [&](Lookahead& work, Range rows) {
      if (rows.empty()) return;
      defer_product(work, context, minus_one<T>(), L_TS.block_of_rows(rows), X_S, B_T.block_of_rows(rows));
    };
    put_off(of_next_rows, step.halves_of_T.first);
    put_off(of_other_rows, step.halves_of_T.second);
  }
};

}  // namespace catrsm::detail
