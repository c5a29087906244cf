// What the algorithms share that update a triangle in place, a panel at a time.
#pragma once

#include <catrsm/algorithms/multiply/multiply_3d.hpp>

namespace catrsm::detail {

struct PanelPlan {
  CubeLayout layout{};
  Index block = 1;  ///< the width of a panel
  Estimate cost{};

  Faces faces_for(const Distribution& a) const {
    return Faces::around(layout.face_of(a), layout.of_columns(a.cols));
  }
};

/// The faces on which a panel and its adjoint update the diagonal block of these `rows`.
inline Faces faces_of_update(const Faces& whole, Range rows, Range panel) {
  return {whole.a.block(rows, panel), whole.b.block(panel, rows), whole.c.block(rows, rows)};
}

/// The costs that they share.
struct PanelCosts {
  PanelCosts(const CostModel& prices, const Partition& given, const PanelPlan& chosen)
      : model(prices),
        a(given),
        block(chosen.block),
        cube(chosen.layout.cube),
        lying(model, a, a.cols, chosen.layout) {}

  const CostModel& model;
  const Partition& a;
  Index block;
  Cube cube;
  Alignment lying;
  const Faces& faces = lying.faces;
  bool in_place = lying.c_stays({a});

  /// The bytes of a panel of so many rows, on both of its faces.
  Amount on_faces(Index rows) const {
    return piece_bytes(model, corner(faces.a, rows, block)) +
           piece_bytes(model, corner(faces.b, block, rows));
  }

  /// Messages, and then an update of so many rows, which a like step's messages will hide.
  Estimate with_update(const Estimate& moves, Index rows) const {
    const Partition c = corner(faces.c, rows, rows);
    const Amount inner = corner(faces.a, 0, block).cols.most();
    const Estimate update =
        multiply_into_triangle_cost(model, c.rows.most(), inner, c.cols.most(), triangle_fill(c));
    const Amount waiting = fillable_seconds(model, moves, c.rows.most(), inner, c.cols.most());
    const bool has_next_step = block < a.rows.size() / 2;
    return overlapped(moves + update + model.copy(2 * CostModel::bookkeeping),
                      has_next_step ? std::min(waiting, update.seconds) : 0);
  }

  /// The sum of `step(rows)`, for rows from `most` down by a block at a time. A few steps stand for the
  /// others.
  Estimate all_steps(Index most, const auto& step) const {
    const Index steps = ceil_div(most, block);
    const Index samples = std::min<Index>(steps, 4);
    Estimate all = steps > samples ? Estimate{}.holding(step(most).bytes) : Estimate{};
    for (Index sample = 0; sample < samples; ++sample)
      all +=
          Amount(steps) / samples * step(most - ((2 * sample + 1) * steps - samples) * block / (2 * samples));
    return all;
  }

  /// With the partial sums, if A cannot hold them itself.
  Estimate with_sums(const Estimate& all) const {
    return in_place ? all : (all + model.copy(entries(faces.c))).holding(piece_bytes(model, faces.c));
  }
};

}  // namespace catrsm::detail
