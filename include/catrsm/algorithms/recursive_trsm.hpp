#pragma once

// The paper's Rec-TRSM.

#include <catrsm/algorithms/multiply_3d.hpp>
#include <catrsm/kernels/local_triangle.hpp>
#include <catrsm/layout/faces.hpp>
#include <catrsm/layout/replicate.hpp>
#include <catrsm/plan/solve_plan.hpp>

#include <cstddef>

namespace catrsm::detail {

/// Gives each layer of a cube a copy of A and its own columns of B, `width` of them at a time, and has it
/// call `solve(a, b)` on its own 2D grid.
template <class T, class Engine, class Solve>
void solve_by_layers(const Engine& engine, const Tiling& tiling, Index width, const Distributed<T>& a,
                     const Distributed<T>& b, Solve solve) {
  const Distributed<T> a_xy = replicate(engine.net, a, tiling.face_of(a.distribution));
  const int layer = a_xy.placement().my_copy();
  for (const Range columns : chop(b.cols(), width)) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Faces faces = Faces::around(a_xy.distribution, tiling.of_columns(panel.distribution.cols));
    const Distributed<T> x = lay_out(engine.net, panel, faces.c.scattered_by_cols());
    if (a_xy.placement().has_me()) {
      const Distributed<T> my_a = a_xy.layer(layer);
      const Axis all_columns = faces.c.split_by_cols(tiling.cube.inner).cols;
      const Partition mine{faces.c.rows, all_columns.within(layer, tiling.cube.layers)};
      solve(my_a, Distributed<T>{{mine, my_a.placement()}, x.local, {}, x.storage});
    }
    detail::move(engine.net, x, panel);
  }
}

template <class T, class Engine>
void solve_by_halves(const Engine& engine, const SolvePlan& plan, std::size_t level, const Distributed<T>& a,
                     const Distributed<T>& b) {
  const auto substitute = [&](const Distributed<T>& whole, const Distributed<T>& columns) {
    apply_triangle<Action::solve>(engine.kernels, whole.local, whole.shape, columns.local);
  };
  if (b.empty()) return;
  if (a.is_on_one_rank()) return substitute(a, b);
  // Lines 6 to 9: every rank is a layer.
  if (level == plan.updates.size()) return solve_by_layers(engine, plan.base, b.cols(), a, b, substitute);

  // Lines 11 to 15.
  const auto [first, second] = halves(a.shape, a.rows(), ceil_div(a.rows(), 2));
  solve_by_halves(engine, plan, level + 1, a.diagonal_block(first), b.block_of_rows(first));
  multiply_3d(engine, plan.updates[level], minus_one<T>(), a.block(second, first), b.block_of_rows(first),
              b.block_of_rows(second));
  solve_by_halves(engine, plan, level + 1, a.diagonal_block(second), b.block_of_rows(second));
}

/// B := A⁻¹·B.
template <class T, class Engine>
void recursive_trsm(const Engine& engine, const SolvePlan& plan, const Distributed<T>& a,
                    const Distributed<T>& b) {
  // Lines 1 to 4.
  solve_by_layers(engine, plan.tiling, plan.width, a, b,
                  [&](const Distributed<T>& my_a, const Distributed<T>& my_b) {
                    solve_by_halves(engine, plan, 0, my_a, my_b);
                  });
}

}  // namespace catrsm::detail
