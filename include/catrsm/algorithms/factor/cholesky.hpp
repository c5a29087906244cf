// The right-looking 2.5D Cholesky factorization of Solomonik and Demmel. A cube's `inner` side shares out
// each panel's columns, and so the terms of the update, which are summed only when their own panel's turn
// comes. It inverts nothing.
#pragma once

#include <catrsm/algorithms/factor/diagonal_block.hpp>
#include <catrsm/algorithms/factor/parameters.hpp>

namespace catrsm::detail {

/// Each row on one rank: those of the ranks (x, ∘, ∘), shared out as an allgather along z wants them.
inline Distribution whole_rows(const Distribution& face) {
  const Placement& cube = face.placement;
  const int ranks = cube.rows() * cube.cols() * cube.layers();
  const auto holder = [&](int part, int, int) {
    return cube.rank(part % cube.rows(), part / cube.rows() / cube.layers(),
                     part / cube.rows() % cube.layers());
  };
  return {{face.rows.dealt_to(ranks), face.cols.dealt_to(1)}, {{ranks, 1, 1}, cube.my_rank(), holder}};
}

/// A := L, for a lower triangle. Returns how many pivots were positive, before the first that was not.
template <class T, class Engine>
Index cholesky(const Engine& engine, const PanelPlan& plan, const Distributed<T>& a) {
  if (engine.ranks.size() == 1) return factor_locally(engine.kernels, a);
  const Faces faces = plan.faces_for(a.distribution);
  const Distribution all = everywhere(a.distribution);
  const Distribution by_rows = whole_rows(faces.a);
  const bool in_place = a.lies_on(faces.c);
  const Distributed<T> sums = partial_sums(a, faces.c).shaped(a.shape);
  Lookahead next_panel;
  Lookahead other_panels;

  for (const Range now : chop(a.rows(), plan.block)) {
    const Range later{now.end, a.rows()};
    const bool has_sums = !in_place && now.begin > 0;

    const auto early = engine.net.during(next_panel);
    const Distributed<T> a11 = a.diagonal_block(now);
    const Distributed<T> a21 = a.block(later, now);
    if (has_sums) reduce_triangle(early, sums.diagonal_block(now), a11);
    const Distributed<T> l11 = replicate(early, a11, all.block(now, now));
    next_panel.finish();
    const auto net = engine.net.during(other_panels);
    if (has_sums && !later.empty()) reduce(net, sums.block(later, now), a21);

    // L₁₁·L₁₁ᴴ = A₁₁, while the rows of A₂₁ are shared out.
    const Distribution rows = by_rows.block(later, now);
    const Distributed<T> l21 = a21.lies_on(rows) ? a21 : a21.room_on(rows);
    const Index sound = [&] {
      Moving<T, typename Engine::Network> sharing(engine.net, {a21}, {l21});
      const Index positive = factor_locally(engine.kernels, l11);
      sharing.finish(engine.net);
      return agree_on_factor(engine, l11, positive);
    }();
    copy_in_common(l11, a11);
    if (sound < now.size() || later.empty()) return now.begin + sound;

    // L₂₁ = A₂₁·L₁₁⁻ᴴ
    solve_rows(engine.kernels, l11, l21);
    const Faces update = faces_of_update(faces, later, now);
    const Distributed<T> l21_xy = replicate(net, l21, update.a);
    const Distributed<T> l21h_yz = replicate(net, l21.adjoint(), update.b);
    if (in_place && !l21.lies_on(a21.distribution)) {
      copy_in_common(l21_xy, a21);
    } else {
      detail::move(net, l21, a21);
    }
    other_panels.finish();

    // A₂₂ −= L₂₁·L₂₁ᴴ. All but the next diagonal block can wait for the next step's messages.
    const Distributed<T> a22 = sums.diagonal_block(later);
    const auto [next, rest] = halves(a.shape, later.size(), std::min(plan.block, later.size()));
    const auto subtract = [&](Lookahead& work, Range rows, Range cols) {
      multiply_pieces_later<Into::triangle>(work, engine.kernels, minus_one<T>(), l21_xy.block_of_rows(rows),
                                            l21h_yz.block_of_cols(cols), a22.block(rows, cols));
    };
    multiply_into_triangle(engine.kernels, minus_one<T>(), l21_xy.block_of_rows(next),
                           l21h_yz.block_of_cols(next), a22.diagonal_block(next));
    subtract(next_panel, rest, next);
    subtract(other_panels, rest, rest);
  }
  return a.rows();
}

inline Estimate cholesky_cost(const PanelCosts& panels) {
  const CostModel& model = panels.model;
  const Partition& a = panels.a;
  const Faces& faces = panels.faces;
  const Cube& cube = panels.cube;
  const Index block = panels.block;
  const Index size = a.rows.size();
  const Path anywhere = panels.lying.anywhere;
  if (anywhere.ranks == 1 && block == size) return factor_locally_cost(model, size);

  const Partition a11 = corner(a, block, block);
  const Estimate diagonal = factor_everywhere_cost(model, a11);
  const Amount l11_bytes = model.bytes(Amount(block) * block);
  const auto step = [&](Index rows) {
    const Partition a21 = corner(a, rows, block);
    const Partition l21 = corner({faces.a.rows.dealt_to(ranks_of(cube)), Axis::whole(block)}, rows, block);
    const Amount l21_bytes = piece_bytes(model, l21);
    Estimate moves;
    if (!panels.in_place) {
      const Partition sums = corner(faces.c, block, block);
      moves += reduce_triangle_cost(model, sums, cube.inner, a11, anywhere, triangle_fill(sums)) +
               reduce_cost(model, corner(faces.c, rows, block), cube.inner, a21, anywhere) +
               move_cost(model, l21, a21, anywhere).holding(l21_bytes + panels.on_faces(rows));
    }
    if (!panels.in_place || cube.layers > 1)
      moves += move_cost(model, a21, l21, {anywhere.ranks, panels.in_place}).holding(l21_bytes) +
               model.copy(entries(a21));
    const Partition a_face = corner(faces.a, rows, block);
    const Partition b_face = corner(faces.b, block, rows);
    moves += replicate_cost(model, l21, a_face, cube.layers, panels.lying.unless(cube.inner == 1))
                 .holding(l21_bytes);
    const bool b_in_shares = cube.inner == 1 && (cube.rows == 1 || cube.layers == 1) &&
                             l21.transposed().matches(b_face.split_like(l21.transposed(), cube.rows));
    moves += replicate_cost(model, l21.transposed(), b_face, cube.rows, panels.lying.unless(b_in_shares))
                 .holding(l21_bytes + piece_bytes(model, a_face));
    const Estimate solve = apply_triangle_cost(model, block, l21.rows.most());
    return (panels.with_update(moves, rows).holding(l11_bytes) + solve +
            Estimate{}.holding(diagonal.bytes + piece_bytes(model, a21) + l21_bytes))
        .holding(panels.on_faces(rows) + l21_bytes);
  };
  const Index left_over = size % block;
  const Estimate last =
      left_over > 0 ? factor_everywhere_cost(model, corner(a, left_over, left_over)) : Estimate{};
  return panels.with_sums(Amount(size / block) * diagonal + last + panels.all_steps(size - block, step));
}

}  // namespace catrsm::detail
