// LAPACK's lauum: the product of a triangle's adjoint with the triangle, in place.
#pragma once

#include <catrsm/algorithms/factor/parameters.hpp>

namespace catrsm::detail {

/// X := the lower triangle of Xᴴ·X. A panel of rows adds only to the rows up to its own, so going downwards,
/// it is still X's when its turn comes.
template <class T, class Engine>
void multiply_by_adjoint(const Engine& engine, const PanelPlan& plan, const Distributed<T>& x) {
  const Faces faces = plan.faces_for(x.distribution);
  const Distributed<T> sums = partial_sums(x, faces.c).shaped(x.shape);
  Lookahead last_product;
  const auto net = engine.net.during(last_product);
  for (const Range now : chop(x.rows(), plan.block)) {
    const Range so_far{0, now.end};
    const Distributed<T> rows = x.block(now, so_far);
    const Distributed<T> panel = rows.zeros_on(rows.distribution);
    copy_in_common(rows, panel);
    clear_stored(rows);

    const Faces update = faces_of_update(faces, so_far, now);
    const Distributed<T> xh_xy = replicate(net, panel.adjoint(), update.a).shaped(rows.shape.transposed());
    const Distributed<T> x_yz = replicate(net, panel, update.b);
    last_product.finish();
    multiply_pieces_later<Into::triangle>(last_product, engine.kernels, T(1), xh_xy, x_yz,
                                          sums.diagonal_block(so_far));
  }
  last_product.finish();
  reduce_triangle(engine.net, sums, x);
  make_diagonal_real(x);
}

inline Estimate multiply_by_adjoint_cost(const PanelCosts& panels) {
  const CostModel& model = panels.model;
  const Faces& faces = panels.faces;
  const Alignment& lying = panels.lying;
  const auto step = [&](Index cols) {
    const Operand panel{corner(panels.a, panels.block, cols)};
    const Partition a_face = corner(faces.a, cols, panels.block);
    const Partition b_face = corner(faces.b, panels.block, cols);
    const bool in_shares = panels.in_place && panel.matches(b_face.split_like(panel, panels.cube.rows));
    Estimate moves = model.copy(2 * entries(panel));
    if (lying.anywhere.ranks > 1) {
      moves += replicate_cost(model, panel.transposed(), a_face, panels.cube.layers, lying.anywhere) +
               replicate_cost(model, panel, b_face, panels.cube.rows, lying.unless(in_shares))
                   .holding(piece_bytes(model, a_face));
    }
    return panels.with_update(moves, cols).holding(2 * piece_bytes(model, panel) + panels.on_faces(cols));
  };
  Estimate all = panels.all_steps(panels.a.rows.size(), step);
  if (!panels.in_place) {
    all += reduce_triangle_cost(model, faces.c, panels.cube.inner, panels.a, lying.near_c({panels.a}),
                                triangle_fill(faces.c));
  }
  return panels.with_sums(all);
}

}  // namespace catrsm::detail
