#pragma once

#include <catrsm/algorithms/engine.hpp>
#include <catrsm/algorithms/multiply/pieces.hpp>
#include <catrsm/algorithms/options.hpp>
#include <catrsm/distribution/candidates.hpp>
#include <catrsm/kernels/local_triangle.hpp>
#include <catrsm/movement/alignment.hpp>

// The paper's MM: 3D multiplication from a 2D layout.

namespace catrsm::detail {

/// C += A·B.
struct ProductProblem {
  Partition a;
  Operand b;
  Operand c;
  bool triangular = false;  ///< A is
  bool copies_b = false;    ///< each panel of B is set aside first, because C overwrites it
};

struct ProductPlan {
  CubeLayout layout;
  Index depth = 1;  ///< the columns of A that move at a time
  Index width = 1;  ///< the columns of C that are made at a time
  Estimate cost{};

  Plan summary() const { return {Algorithm::automatic, layout.cube, depth, width, cost.costs()}; }
};

/// C += α·A·B on the faces of a cube, `depth` columns of A at a time. A may be a triangle.
template <class T, class Engine>
void multiply_on(const Engine& engine, const Faces& faces, Index depth, const T& alpha,
                 const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c) {
  const Distributed<T> sums = partial_sums(c, faces.c);
  Lookahead last_product;
  const auto net = depth < a.cols() ? engine.net.during(last_product) : engine.net;
  // The last product has no messages to hide behind, so a triangle's shortest columns come last.
  for (Index steps = ceil_div(a.cols(), depth), step = 0; step < steps; ++step) {
    const Index begin = depth * (a.shape.kind == Shape::upper ? steps - 1 - step : step);
    const Range inner{begin, std::min(a.cols(), begin + depth)};
    const Faces panel = faces.block({0, a.rows()}, inner);
    const auto a_xy = replicate(net, a.block_of_cols(inner), panel.a);  // line 2
    const auto b_yz = replicate(net, b.block_of_rows(inner), panel.b);  // lines 3 to 5
    last_product.finish();
    if (step + 1 < steps) {  // line 6
      multiply_pieces_later(last_product, engine.kernels, alpha, a_xy, b_yz, sums);
    } else {
      multiply_pieces(engine.kernels, alpha, a_xy, b_yz, sums);
    }
  }
  reduce(engine.net, sums, c);  // lines 7 and 8
}

/// C += α·A·B, with all three on one grid, in any layouts.
template <class T, class Engine>
void multiply_3d(const Engine& engine, const ProductPlan& plan, const T& alpha, const Distributed<T>& a,
                 const Distributed<T>& b, const Distributed<T>& c) {
  if (a.empty()) return;
  if (a.is_on_one_rank()) return multiply_pieces(engine.kernels, alpha, a, b, c);
  const Distribution face = plan.layout.face_of(a.distribution);  // line 1
  for (const Range panel : chop(c.cols(), plan.width)) {
    const Distributed<T> c_panel = c.block_of_cols(panel);
    const Faces faces = Faces::around(face, plan.layout.of_columns(c_panel.distribution.cols));
    multiply_on(engine, faces, plan.depth, alpha, a, b.block_of_cols(panel), c_panel);
  }
}

/// B := α·A·B for a triangle A. Only one panel of B is set aside at a time.
template <class T, class Engine>
void triangular_multiply(const Engine& engine, const ProductPlan& plan, const T& alpha,
                         const Distributed<T>& a, const Distributed<T>& b) {
  if (a.is_on_one_rank()) {
    detail::scale(b.local, alpha);
    return apply_triangle<Action::multiply>(engine.kernels, a.local, a.shape, b.local);
  }
  for (const Range columns : chop(b.cols(), plan.width)) {
    const Distributed<T> panel = b.block_of_cols(columns);
    const Distributed<T> before = copy_on(engine.net, panel, panel.distribution);
    detail::fill(panel.local, T(0));
    multiply_3d(engine, plan, alpha, a, before, panel);
  }
}

/// The plan with these parameters, and its cost.
inline ProductPlan product_plan(const CostModel& model, const ProductProblem& problem, CubeLayout layout,
                                Index depth, Index width) {
  const Partition a = corner(problem.a, problem.a.rows.size(), depth);
  const Operand b = problem.b.corner(depth, width);
  const Operand c = problem.c.corner(a.rows.size(), width);
  layout.column_block = column_block_for(c.cols, layout.cube.layers);
  const Alignment cube(model, a, c.cols, layout);
  const Faces& faces = cube.faces;
  const Amount fill = problem.triangular ? triangle_fill(layout.of_a(problem.a)) : 1;

  const Amount a_bytes = cube.a_stays() ? 0 : piece_bytes(model, faces.a);
  const Estimate get = cube.get_a(a, fill) + cube.get_b(b).holding(a_bytes);  // lines 2 to 5
  const Amount columns = faces.c.cols.most();
  const Amount height = faces.a.rows.most();
  const Amount inner = faces.a.cols.most();
  Estimate work = multiply_add_cost(model, height, inner, columns, fill);  // line 6
  if (problem.triangular) work += small_triangles_cost(model, std::min(height, inner), columns);
  const Amount steps = ceil_div(problem.a.cols.size(), depth);
  Estimate panel = steps * (get + work);
  if (steps > 1) {
    const Amount hidden = std::min(fillable_seconds(model, get, height, inner, columns), work.seconds);
    // Each wait that is filled takes a slice, which passes over one of the three matrices again.
    const Amount slices = std::min(get.messages, std::max({height, inner, columns}) / 64);
    if (hidden > 0)
      panel += (steps - 1) * hidden / model.waiting(get) * slices *
               model.copy(std::min({height * inner, inner * columns, height * columns}) / 2);
    panel = overlapped(panel, (steps - 1) * hidden)
                .holding(a_bytes + (cube.b_stays(b) ? 0 : piece_bytes(model, faces.b)));
  }
  if (!cube.c_stays(c)) {  // lines 7 and 8
    panel += model.copy(entries(faces.c)) + reduce_cost(model, faces.c, layout.cube.inner, c, cube.near_c(c));
    panel = panel.holding(piece_bytes(model, faces.c));
  }
  if (problem.copies_b) panel = (panel + model.copy(entries(c))).holding(piece_bytes(model, c));
  return {layout, depth, width, ceil_div(problem.c.cols.size(), width) * panel};
}

}  // namespace catrsm::detail
