#pragma once

// The paper's It-Inv-TRSM, which solves L·X = B with products alone, once it has the inverses of L's diagonal
// blocks. The blocks can be large, so there are few steps, and few messages.
//
// The ranks form a cube. Rank (x, y, z) works with L[x, y], Lᵢᵢ⁻¹[y, x], X[y, z] and B[x, z]. In the code,
// the distributions of L, X and B are `faces.a`, `faces.b` and `faces.c`, as in any product. Between steps,
// the ranks that need the same part of B or X each keep only a share of it.
//
// The numbers are the paper's lines, and a step is one turn of the loop. S is the rows of diagonal block i,
// and T those below it: the paper's Sᵢ and Tᵢ₊₁.
//
//     1       invert the diagonal blocks Lᵢᵢ
//     3       for each diagonal block i:
//     8–9         B[x, z](S) += the sum over y of B̄[x, z](S)             allreduce along y
//     2           or, in the first step, just get B[x, z](S)              allgather along y
//     4           X̄[y, z] := Lᵢᵢ⁻¹[y, x]·B[x, z](S)                       local
//     5           X[y, z](S) := the sum over x of X̄[y, z]                 allreduce along x
//     6           get L[x, y](T, S)                                       allgather along z
//     7           B̄[x, z](T) −= L[x, y](T, S)·X[y, z](S)                  local
//
// X̄ and B̄ are one rank's terms of a sum. Our B̄ is the negative of the paper's, so line 9 adds it. Lines
// 2 and 6 are broadcasts in the paper, and allgathers here, because B and L start spread over all the
// ranks.
//
// The paper has lines 8 and 9 at the end of the step before. Here they open the step that needs them, so that
// line 7 can run while the messages of the next step are under way. The last step has no rows T, and ends
// after line 5. A last move, which the paper leaves out, takes X to B's layout.
//
// An upper triangle takes the same steps from the bottom up: see steps.hpp.

#include <catrsm/detail/algorithms/diagonal_inverter.hpp>
#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/algorithms/sweep.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/local_steps/multiply_pieces.hpp>
#include <catrsm/detail/movement/allreduce.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>

#include <functional>

namespace catrsm::detail {

/// All that the loop needs of L. One of these serves any number of solves.
template <class T>
struct InvertedTriangle {
  Batch<T> inverses;  ///< Rank (x, y, z) holds Lᵢᵢ⁻¹[y, x] of each diagonal block i.
  Sweep<T> sweep;     ///< This has the steps, and the blocks L(T, S) of line 6.

  /// Calls `visit(block)` for each block that the loop multiplies by, and that needs no message first.
  void for_each_factor(const auto& visit) {
    for (Distributed<T>& inverse : inverses) visit(inverse);
    sweep.panels.for_each_on_face(visit);
  }
};

/// Line 1. If the plan replicates L at the start, this also sends the blocks of line 6 for all the steps.
template <class T, class Context>
InvertedTriangle<T> invert_diagonal_blocks(const Context& context, const IterativePlan& plan,
                                           const Distributed<T>& L) {
  return {diagonal_inverter(context, plan, L), Sweep<T>(context, plan, L)};
}

/// What the loop leaves on the cube, in shares.
template <class T>
struct SolvedPanel {
  Distributed<T> X;  ///< This is the answer.
  Distributed<T> B;  ///< These are the right-hand sides after all their updates, so that X(S) = Lᵢᵢ⁻¹·B(S).
};

/// Optional work before line 4, which is no part of the paper's algorithm. It puts a first approximation
/// into X(S), and returns the residual, which then takes the place of B(S). See accuracy/refinement.hpp.
template <class T, class Context>
using Refinement = std::function<Distributed<T>(const Context&, const Step&, const Faces&,
                                                const Distributed<T>& B_S, const Distributed<T>& X_S)>;

/// Lines 2 to 9. Solves for `panel`, which is some of B's columns, and does not change it.
template <class T, class Context>
SolvedPanel<T> iterative_trsm(const Context& context, const IterativePlan& plan, const InvertedTriangle<T>& L,
                              const Distributed<T>& panel, const Refinement<T, Context>& refine = {}) {
  CATRSM_EXPECTS(panel.rows() == L.sweep.face.rows.size() && L.inverses.size() == L.sweep.steps.size());
  const Faces faces = L.sweep.faces_for(plan, panel);

  // The plan chooses how the panel enters. Either it is moved into B or, to save that move, B starts at zero
  // and each rank copies its own piece of the panel into B̄. In the second case, the first step must run lines
  // 8 and 9 too. If B lies on its face already, there is nothing to sum over, and B̄ is B itself.
  const bool starts_as_sums = plan.rhs_start == RhsStart::as_partial_sums;
  const Distribution shares = faces.c.scattered_by_cols();
  const Distributed<T> B = starts_as_sums ? panel.zeros_on(shares) : copy_on(context, panel, shares);
  const Distributed<T> X = panel.zeros_on(faces.b.scattered_by_cols());
  const Distributed<T> B_bar = partial_sums(B, faces.c);
  if (starts_as_sums) copy_local_overlap(panel, B_bar);

  PendingUpdate update;
  const Context overlapping = context.during(update.of_other_rows);
  for (const Step& step : L.sweep.steps) {  // line 3
    const Faces block_faces = faces.block(step.S, step.S);
    const Distributed<T> X_S = X.block_of_rows(step.S);
    Distributed<T> B_S = B.block_of_rows(step.S);

    // The previous step put off its line 7. Its part for the rows S must be done before line 8 sums them.
    update.of_next_rows.finish();
    if (!step.is_first || starts_as_sums)
      B_S = allreduce(overlapping, B_bar.block_of_rows(step.S), B_S);  // lines 8 and 9
    if (refine) B_S = refine(overlapping, step, block_faces, B_S, X_S);

    // This is X̄[y, z] until line 5 has summed it.
    const Distributed<T> X_bar = partial_sums(X_S, block_faces.b);
    {
      // After an allreduce, each rank has B[x, z](S) already, and nothing is sent here.
      const Distributed<T> B_xz = replicate(overlapping, B_S, block_faces.c);     // line 2
      multiply_pieces(context.local, T(1), L.inverses[step.index], B_xz, X_bar);  // line 4
    }
    if (step.is_last()) {
      reduce(overlapping, X_bar, X_S);  // line 5, of which no rank needs more than its share
      break;
    }
    const Distributed<T> X_yz = allreduce(overlapping, X_bar, X_S);  // line 5
    B_S = {};                                                        // This frees its workspace for line 6.

    const Distributed<T> L_xy = L.sweep.panels.fetch(overlapping, step);  // line 6
    update.subtract_product(context.local, step, L_xy, X_yz, B_bar);      // line 7
  }
  return {X, B};
}

/// Computes B := L⁻¹·B, a panel at a time.
template <class T, class Context>
void solve_with_inverses(const Context& context, const IterativePlan& plan, const InvertedTriangle<T>& L,
                         const Distributed<T>& B) {
  for (const Range columns : blocks_of(B.cols(), plan.width)) {
    const Distributed<T> panel = B.block_of_cols(columns);
    const SolvedPanel<T> solved = iterative_trsm(context, plan, L, panel);
    detail::move(context, solved.X, panel);
  }
}

}  // namespace catrsm::detail
