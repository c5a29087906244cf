#pragma once

#include <catrsm/algorithms/solve/parameters.hpp>

// The paper's Rec-TRSM.

#include <optional>

namespace catrsm::detail {

/// Lines 6 to 9: each rank gets a copy of A, and substitutes for its own columns of B, `width` of them at a
/// time. It solves one panel while the last goes back and the next comes.
template <class T, class Engine>
void solve_by_columns(const Engine& engine, const CubeLayout& layout, Index width, const Distributed<T>& a,
                      const Distributed<T>& b) {
  const Distributed<T> whole = replicate(engine.net, a, layout.face_of(a.distribution));
  std::optional<Moving<T, typename Engine::Network>> arriving;
  std::optional<Moving<T, typename Engine::Network>> leaving;
  const auto send_for = [&](Range columns) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Distribution mine = Faces::around(whole.distribution, layout.of_columns(panel.distribution.cols)).c;
    Distributed<T> x = panel.lies_on(mine) ? panel : panel.room_on(mine);
    arriving.emplace(engine.net, Batch<T>{panel}, Batch<T>{x});
    return x;
  };
  Lookahead solve;
  const auto finish_moves = [&] {
    for (auto* moving : {&leaving, &arriving}) {
      if (*moving) (*moving)->finish(engine.net.during(solve));
      moving->reset();
    }
  };

  Distributed<T> next = send_for({0, std::min(width, b.cols())});
  finish_moves();
  for (const Range columns : chop(b.cols(), width)) {
    const Distributed<T> x = std::exchange(next, {});
    if (columns.end < b.cols()) next = send_for({columns.end, std::min(columns.end + width, b.cols())});
    solve.defer(x.local.cols(), a.rows() * a.rows() * bytes_of<T> / 2, [&](Range some) {
      apply_triangle<Action::solve>(engine.kernels, whole.local, whole.shape, x.local.block_of_cols(some));
    });
    finish_moves();
    solve.finish();
    leaving.emplace(engine.net, Batch<T>{x}, Batch<T>{b.block_of_cols(columns)});
  }
  finish_moves();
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

/// The costs of lines 1 to 4, for one panel of B. With layers of one rank, they are those of lines 6 to 9.
struct LayerSplit {
  LayerSplit(const CostModel& model, const Partition& a, const Operand& b, CubeLayout cut) : layout(cut) {
    const Cube& cube = layout.cube;
    layout.column_block = column_block_for(b.cols, cube.layers * cube.inner);
    const Alignment lying(model, a, b.cols, layout);
    const Partition shares = lying.faces.c.split_by_cols(cube.inner);
    layer_a = lying.faces.a;
    // The layers' columns start at different ranks, so this one starts where it gives the most.
    const Axis& all = shares.cols;
    layer_b = {shares.rows, Axis(lying.faces.c.cols.most(), cube.inner, all.block(),
                                 std::max(all.first(), all.block()), 0)};
    if (!lying.a_stays()) get_a.add(lying.get_a(a, triangle_fill(layer_a)), piece_bytes(model, layer_a));
    if (lying.c_in_shares(b)) return;
    move_b = 2 * move_cost(model, b, shares, lying.near_c(b));
    b_bytes = piece_bytes(model, shares);
    shared_words = std::clamp<Amount>(model.words(entries(b) - entries(shares)), 0, move_b.words / 2);
  }

  /// All the panels, each of which costs `solve`. Ranks that solve alone do so while other panels move.
  Estimate all_panels(const CostModel& model, Amount panels, const Estimate& solve) const {
    Estimate all = panels * (move_b + solve).holding(b_bytes);
    if (panels <= 1 || !is_flat(layout.cube)) return all;
    all.words -= (panels - 1) * shared_words;
    return overlapped(all, (panels - 1) * std::min(model.waiting(move_b), solve.seconds))
        .holding(b_bytes + move_b.bytes);
  }

  CubeLayout layout;
  Partition layer_a;
  Partition layer_b;
  SetupCost get_a;
  Estimate move_b;
  Amount b_bytes = 0;
  Amount shared_words = 0;  ///< that a rank with more than its share sends while it receives as many
};

/// `solve_by_columns`, for all of B at once.
inline Estimate base_case_cost(const CostModel& model, const LayerSplit& base) {
  const Estimate solve = apply_triangle_cost(model, base.layer_a.rows.size(), base.layer_b.cols.size());
  return base.get_a.cost + base.all_panels(model, 1, solve).holding(base.get_a.held);
}

}  // namespace catrsm::detail
