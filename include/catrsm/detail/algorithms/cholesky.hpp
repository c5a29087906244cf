// The right-looking 2.5D Cholesky factorization of Solomonik and Demmel. A cube's `inner` side shares out
// each panel's columns, and so the terms of the update, which are summed only when their own panel's turn
// comes. It inverts nothing.
#pragma once

#include <catrsm/detail/algorithms/agreed_factor.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/deferred_product.hpp>
#include <catrsm/detail/local_steps/local_cholesky.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/pending_redistribution.hpp>
#include <catrsm/detail/movement/reduce.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/panel_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Each row on one rank: those of the ranks (x, ∘, ∘), shared out as an allgather along z wants them.
inline Distribution whole_rows(const Distribution& face) {
  const RankMap& cube = face.rank_map;
  const int ranks = cube.rows() * cube.cols() * cube.layers();
  const auto holder = [&](int part, int, int) {
    return cube.rank(part % cube.rows(), part / cube.rows() / cube.layers(),
                     part / cube.rows() % cube.layers());
  };
  return {{face.rows.distributed_over(ranks), face.cols.distributed_over(1)},
          {{ranks, 1, 1}, cube.my_rank(), holder}};
}

/// A := L, for a lower triangle. Returns how many pivots were positive, before the first that was not.
template <class T, class Context>
Index cholesky(const Context& context, const PanelPlan& plan, const Distributed<T>& a) {
  if (context.ranks.size() == 1) return factor_locally(context.local, a);
  const Faces faces = plan.faces_for(a.distribution);
  const Distribution all = replicated_everywhere(a.distribution);
  const Distribution by_rows = whole_rows(faces.a);
  const bool in_place = a.has_distribution(faces.c);
  const Distributed<T> sums = partial_sums(a, faces.c).with_structure(a.structure);
  Lookahead next_panel;
  Lookahead other_panels;

  for (const Range now : blocks_of(a.rows(), plan.block)) {
    const Range later{now.end, a.rows()};
    const bool has_sums = !in_place && now.begin > 0;

    const auto early = context.during(next_panel);
    const Distributed<T> a11 = a.diagonal_block(now);
    const Distributed<T> a21 = a.block(later, now);
    if (has_sums) reduce_triangle(early, sums.diagonal_block(now), a11);
    const Distributed<T> l11 = replicate(early, a11, all.block(now, now));
    next_panel.finish();
    const auto overlapping = context.during(other_panels);
    if (has_sums && !later.empty()) reduce(overlapping, sums.block(later, now), a21);

    // L₁₁·L₁₁ᴴ = A₁₁, while the rows of A₂₁ are shared out.
    const Distribution rows = by_rows.block(later, now);
    const Distributed<T> l21 = a21.has_distribution(rows) ? a21 : a21.uninitialized_on(rows);
    const Index sound = [&] {
      PendingRedistribution<T, Context> sharing(context, {a21}, {l21});
      const Index positive = factor_locally(context.local, l11);
      sharing.finish(context);
      return agree_on_factor(context, l11, positive);
    }();
    copy_local_overlap(l11, a11);
    if (sound < now.size() || later.empty()) return now.begin + sound;

    // L₂₁ = A₂₁·L₁₁⁻ᴴ
    solve_adjoint_on_right(context.local, l11, l21);
    const Faces update = faces_of_update(faces, later, now);
    const Distributed<T> l21_xy = replicate(overlapping, l21, update.a);
    const Distributed<T> l21h_yz = replicate(overlapping, l21.adjoint(), update.b);
    if (in_place && !l21.has_distribution(a21.distribution)) {
      copy_local_overlap(l21_xy, a21);
    } else {
      detail::move(overlapping, l21, a21);
    }
    other_panels.finish();

    // A₂₂ −= L₂₁·L₂₁ᴴ. All but the next diagonal block can wait for the next step's messages.
    const Distributed<T> a22 = sums.diagonal_block(later);
    const auto [next, rest] = halves(a.structure, later.size(), std::min(plan.block, later.size()));
    const auto subtract = [&](Lookahead& work, Range rows, Range cols) {
      defer_product<Into::triangle>(work, context.local, minus_one<T>(), l21_xy.block_of_rows(rows),
                                    l21h_yz.block_of_cols(cols), a22.block(rows, cols));
    };
    multiply_into_triangle(context.local, minus_one<T>(), l21_xy.block_of_rows(next),
                           l21h_yz.block_of_cols(next), a22.diagonal_block(next));
    subtract(next_panel, rest, next);
    subtract(other_panels, rest, rest);
  }
  return a.rows();
}

}  // namespace catrsm::detail
