#pragma once

// The paper's Rec-TRSM.

#include <catrsm/algorithms/multiply/multiply_3d.hpp>
#include <catrsm/algorithms/solve/parameters.hpp>
#include <catrsm/comm/lookahead.hpp>
#include <catrsm/distribution/faces.hpp>
#include <catrsm/kernels/local_triangle.hpp>
#include <catrsm/movement/replicate.hpp>

#include <cstddef>

namespace catrsm::detail {

/// Lines 6 to 9: each rank gets a copy of A, and substitutes for its own columns of B, `width` of them at a
/// time. It solves one panel while the last goes back and the next comes.
template <class T, class Engine>
void solve_by_columns(const Engine& engine, const CubeLayout& layout, Index width, const Distributed<T>& a,
                      const Distributed<T>& b) {
  const Distributed<T> whole = replicate(engine.net, a, layout.face_of(a.distribution));
  Distributed<T> last_x;
  Range last;
  Lookahead lookahead;
  for (const Range columns : chop(b.cols(), width)) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Faces faces = Faces::around(whole.distribution, layout.of_columns(panel.distribution.cols));
    const Distributed<T> x = lay_out(engine.net, panel, faces.c);
    lookahead.defer(x.local.cols, a.rows() * a.rows() * bytes_of<T> / 2, [&, mine = x.local](Range some) {
      apply_triangle<Action::solve>(engine.kernels, whole.local, whole.shape, mine.block_of_cols(some));
    });
    if (!last.empty()) detail::move(engine.net, last_x, b.block_of_cols(last));
    last_x = x;
    last = columns;
  }
  lookahead.finish();
  detail::move(engine.net, last_x, b.block_of_cols(last));
}

template <class T, class Engine>
void solve_by_halves(const Engine& engine, const SolvePlan& plan, std::size_t level, const Distributed<T>& a,
                     const Distributed<T>& b) {
  if (b.empty()) return;
  if (level == plan.updates.size()) return solve_by_columns(engine, plan.base, b.cols(), a, b);

  // Lines 11 to 15.
  const auto [first, second] = halves(a.shape, a.rows(), ceil_div(a.rows(), 2));
  solve_by_halves(engine, plan, level + 1, a.diagonal_block(first), b.block_of_rows(first));
  multiply_3d(engine, plan.updates[level], minus_one<T>(), a.block(second, first), b.block_of_rows(first),
              b.block_of_rows(second));
  solve_by_halves(engine, plan, level + 1, a.diagonal_block(second), b.block_of_rows(second));
}

/// B := A⁻¹·B, for a B that is not empty.
template <class T, class Engine>
void recursive_trsm(const Engine& engine, const SolvePlan& plan, const Distributed<T>& a,
                    const Distributed<T>& b) {
  const CubeLayout& layout = plan.layout;
  if (is_flat(layout.cube)) return solve_by_columns(engine, layout, plan.width, a, b);

  // Lines 1 to 4: each layer gets a copy of A and its own columns of B, and recurses on its 2D grid.
  const Distributed<T> a_xy = replicate(engine.net, a, layout.face_of(a.distribution));
  const int layer = a_xy.placement().my_layer();
  for (const Range columns : chop(b.cols(), plan.width)) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Faces faces = Faces::around(a_xy.distribution, layout.of_columns(panel.distribution.cols));
    const Distributed<T> x = lay_out(engine.net, panel, faces.c.scattered_by_cols());
    if (a_xy.placement().has_me()) {
      const Distributed<T> my_a = a_xy.layer(layer);
      const Axis all_columns = faces.c.split_by_cols(layout.cube.inner).cols;
      const Partition mine{faces.c.rows, all_columns.within(layer, layout.cube.layers)};
      solve_by_halves(engine, plan, 0, my_a,
                      Distributed<T>{{mine, my_a.placement()}, x.local, {}, x.storage});
    }
    detail::move(engine.net, x, panel);
  }
}

}  // namespace catrsm::detail
