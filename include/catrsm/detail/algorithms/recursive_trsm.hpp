#pragma once

// The paper's Rec-TRSM.

#include <catrsm/cube.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

namespace catrsm::detail {

/// Lines 6 to 9: each rank gets a copy of A, and substitutes for its own columns of B, `width` of them at a
/// time. It solves one panel while the last goes back and the next comes.
template <class T, class Context>
void solve_by_columns(const Context& context, const CubeLayout& layout, Index width, const Distributed<T>& a,
                      const Distributed<T>& b) {
  const Distributed<T> whole = replicate(context, a, layout.face_of(a.distribution));
  std::optional<PendingRedistribution<T, Context>> arriving;
  std::optional<PendingRedistribution<T, Context>> leaving;
  const auto send_for = [&](Range columns) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Distribution mine = Faces::around(whole.distribution, layout.of_columns(panel.distribution.cols)).c;
    Distributed<T> x = panel.has_distribution(mine) ? panel : panel.uninitialized_on(mine);
    arriving.emplace(context, Batch<T>{panel}, Batch<T>{x});
    return x;
  };
  Lookahead solve;
  const auto finish_moves = [&] {
    for (auto* moving : {&leaving, &arriving}) {
      if (*moving) (*moving)->finish(context.during(solve));
      moving->reset();
    }
  };

  Distributed<T> next = send_for({0, std::min(width, b.cols())});
  finish_moves();
  for (const Range columns : blocks_of(b.cols(), width)) {
    const Distributed<T> x = std::exchange(next, {});
    if (columns.end < b.cols()) next = send_for({columns.end, std::min(columns.end + width, b.cols())});
    solve.defer(x.local.cols(), a.rows() * a.rows() * bytes_of<T> / 2, [&](Range some) {
      apply_triangle<Action::solve>(context.local, whole.local, whole.structure, x.local.block_of_cols(some));
    });
    finish_moves();
    solve.finish();
    leaving.emplace(context, Batch<T>{x}, Batch<T>{b.block_of_cols(columns)});
  }
  finish_moves();
}

template <class T, class Context>
void solve_by_halves(const Context& context, const SolvePlan& plan, std::size_t level,
                     const Distributed<T>& a, const Distributed<T>& b) {
  if (b.empty()) return;
  if (level == plan.updates.size()) return solve_by_columns(context, plan.base, b.cols(), a, b);

  // Lines 11 to 15.
  const auto [first, second] = halves(a.structure, a.rows(), ceil_div(a.rows(), 2));
  solve_by_halves(context, plan, level + 1, a.diagonal_block(first), b.block_of_rows(first));
  multiply_3d(context, plan.updates[level], minus_one<T>(), a.block(second, first), b.block_of_rows(first),
              b.block_of_rows(second));
  solve_by_halves(context, plan, level + 1, a.diagonal_block(second), b.block_of_rows(second));
}

/// B := A⁻¹·B, for a B that is not empty.
template <class T, class Context>
void recursive_trsm(const Context& context, const SolvePlan& plan, const Distributed<T>& a,
                    const Distributed<T>& b) {
  const CubeLayout& layout = plan.layout;
  if (has_one_rank_per_layer(layout.cube)) return solve_by_columns(context, layout, plan.width, a, b);

  // Lines 1 to 4: each layer gets a copy of A and its own columns of B, and recurses on its 2D grid.
  const Distributed<T> a_xy = replicate(context, a, layout.face_of(a.distribution));
  const int layer = a_xy.rank_map().my_layer();
  for (const Range columns : blocks_of(b.cols(), plan.width)) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Faces faces = Faces::around(a_xy.distribution, layout.of_columns(panel.distribution.cols));
    const Distributed<T> x = redistributed(context, panel, faces.c.scattered_by_cols());
    if (a_xy.rank_map().has_me()) {
      const Distributed<T> my_a = a_xy.layer(layer);
      const IndexDistribution all_columns = faces.c.split_by_cols(layout.cube.inner).cols;
      const Partition mine{faces.c.rows, all_columns.within(layer, layout.cube.layers)};
      solve_by_halves(context, plan, 0, my_a,
                      Distributed<T>{{mine, my_a.rank_map()}, x.local, {}, x.storage});
    }
    detail::move(context, x, panel);
  }
}

}  // namespace catrsm::detail
