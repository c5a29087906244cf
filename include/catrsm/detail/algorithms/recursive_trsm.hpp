#pragma once

// The paper's Rec-TRSM, which solves L·X = B by halving L. It inverts nothing.
//
// L and B start on the caller's 2D grid, and X overwrites B there. In between, the ranks form a cube. Each
// layer z has a copy of L, of which rank (x, y, z) holds L[x, y], and has its own columns of B.
//
// These are the steps, with the paper's line numbers:
//
//     1–2     view the grid as a cube, and give each layer its columns of B   move
//     3       give each layer a copy of L                                     allgather along z
//     4       on all the layers at once, solve(L, B)
//
//     solve(L, B):
//     5       if L has at most n₀ rows, or the layer has one rank:
//     6           give every rank all of L                                    allgather
//     7           give each rank whole columns of B                           move
//     8           X := L⁻¹·B, by substitution                                 local
//     9           move X back to where B was                                  move
//     10      else:
//     11–12       L = [L₁₁ 0; L₂₁ L₂₂] and B = [B₁; B₂]
//     13          solve(L₁₁, B₁), which leaves X₁ in B₁
//     14          B₂ −= L₂₁·X₁                                                MM
//     15          solve(L₂₂, B₂)
//
// The paper splits into layers only if the grid is not square. Here the planner chooses the cube, for any
// grid. To bound the workspace, we run line 3 first and only once, and then lines 2 and 4 for one panel of
// B's columns at a time. A last move takes each panel of X back to B's layout.

#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/comm/lookahead.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/detail/local_steps/packed_factor.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/pending_redistribution.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/solve_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <optional>
#include <utility>

namespace catrsm::detail {

// The functions follow in the paper's order, so each calls those below it.

/// Computes B := L⁻¹·B, for a B that is not empty.
template <class T, class Context>
void recursive_trsm(const Context& context, const RecursivePlan& plan, const Distributed<T>& L,
                    const Distributed<T>& B) {
  CATRSM_EXPECTS(!B.empty() && L.cols() == B.rows());
  const CubeLayout& layout = plan.layout;
  // If each layer is one rank, then lines 2 to 4 do just what the base case does on the whole grid.
  if (has_one_rank_per_layer(layout.cube)) return solve_on_own_columns(context, layout, plan.width, L, B);

  const Distributed<T> L_xy = replicate(context, L, layout.face_of(L.distribution));  // line 3
  const RankMap& cube = L_xy.rank_map();
  for (const Range columns : blocks_of(B.cols(), plan.width)) {
    const Distributed<T> panel = B.block_of_cols(columns);
    const Faces faces = Faces::around(L_xy.distribution, layout.distribute_columns(panel.distribution.cols));
    const Distributed<T> X = redistributed(context, panel, faces.c.scattered_by_cols());  // line 2
    if (cube.has_me())
      solve_by_halves(context, plan, 0, L_xy.layer(cube.my_layer()),
                      columns_of_my_layer(X, faces));  // line 4
    detail::move(context, X, panel);
  }
}

/// Lines 5 to 15, on the 2D grid of one layer. `level` counts the halvings so far. `plan.updates` has a plan
/// of line 14 for each halving, so the test of line 5 is whether those plans are used up.
template <class T, class Context>
void solve_by_halves(const Context& context, const RecursivePlan& plan, std::size_t level,
                     const Distributed<T>& L, const Distributed<T>& B) {
  CATRSM_EXPECTS(level <= plan.updates.size() && L.cols() == B.rows());
  if (B.empty()) return;
  if (level == plan.updates.size())                                   // line 5
    return solve_on_own_columns(context, plan.base, B.cols(), L, B);  // lines 6 to 9

  const auto [first, second] = halves(L.structure, L.rows(), ceil_div(L.rows(), 2));  // lines 11 and 12
  const Distributed<T> B1 = B.block_of_rows(first);
  const Distributed<T> B2 = B.block_of_rows(second);
  solve_by_halves(context, plan, level + 1, L.diagonal_block(first), B1);                     // line 13
  multiply_3d(context, plan.updates[level], minus_one<T>(), L.block(second, first), B1, B2);  // line 14
  solve_by_halves(context, plan, level + 1, L.diagonal_block(second), B2);                    // line 15
}

/// Lines 6 to 9. `layout` views L's grid as a cube with one rank in each layer, so that every rank gets all
/// of L and its own columns of B.
///
/// B is taken in panels of `width` columns. While the ranks solve for one panel, the one before it goes
/// back and the one after it arrives.
template <class T, class Context>
void solve_on_own_columns(const Context& context, const CubeLayout& layout, Index width,
                          const Distributed<T>& L, const Distributed<T>& B) {
  CATRSM_EXPECTS(has_one_rank_per_layer(layout.cube) && width > 0 && L.cols() == B.rows());
  const Distributed<T> whole_L = replicate(context, L, layout.face_of(L.distribution));  // line 6

  std::optional<PendingRedistribution<T, Context>> arriving;
  std::optional<PendingRedistribution<T, Context>> leaving;
  Lookahead substitution;
  // This starts line 7 for the panel that begins at `first_column`, and returns the room for its arrival.
  const auto start_fetching = [&](Index first_column) {
    const Distributed<T> panel = B.block_of_cols({first_column, std::min(first_column + width, B.cols())});
    const Distribution own_columns =
        Faces::around(whole_L.distribution, layout.distribute_columns(panel.distribution.cols)).c;
    Distributed<T> room = panel.has_distribution(own_columns) ? panel : panel.uninitialized_on(own_columns);
    arriving.emplace(context, Batch<T>{panel}, Batch<T>{room});
    return room;
  };
  const auto finish_moves = [&] {
    for (auto* under_way : {&leaving, &arriving}) {
      if (*under_way) (*under_way)->finish(context.during(substitution));
      under_way->reset();
    }
  };

  Distributed<T> next_panel = start_fetching(0);  // line 7
  finish_moves();
  // The substitution is done a slice of columns at a time, and each slice reads the whole triangle again.
  const Index triangle_bytes = L.rows() * L.rows() * bytes_of<T>() / 2;
  ReusedFactor<T> triangle(whole_L, Factor::left, B.local.order(), B.cols() / layout.cube.layers);
  for (const Range columns : blocks_of(B.cols(), width)) {
    const Distributed<T> X = std::exchange(next_panel, {});
    if (columns.end < B.cols()) next_panel = start_fetching(columns.end);  // line 7, for the next panel
    substitution.defer(X.local.cols(), triangle_bytes, [&](Range slice) {  // line 8
      apply_triangle<Action::solve>(context.local, triangle.for_slice(context.local, slice.size()).local,
                                    L.structure, X.local.block_of_cols(slice));
    });
    finish_moves();
    substitution.finish();
    leaving.emplace(context, Batch<T>{X}, Batch<T>{B.block_of_cols(columns)});  // line 9
  }
  finish_moves();
}

/// Returns the columns of B that belong to this rank's layer, as a matrix of their own on that layer's 2D
/// grid. In `shares`, the ranks (x, ∘, z) each have some columns of B[x, z]. Nothing is copied.
template <class T>
Distributed<T> columns_of_my_layer(const Distributed<T>& shares, const Faces& faces) {
  const RankMap& cube = faces.a.rank_map;
  CATRSM_EXPECTS(cube.has_me());
  const IndexDistribution all_columns = faces.c.split_by_cols(cube.cols()).cols;
  const Partition mine{faces.c.rows, all_columns.restricted_to_layer(cube.my_layer(), cube.layers())};
  return {{mine, cube.layer(cube.my_layer())}, shares.local, {}, shares.storage};
}

}  // namespace catrsm::detail
