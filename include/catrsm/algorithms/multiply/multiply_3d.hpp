#pragma once

#include <catrsm/algorithms/engine.hpp>
#include <catrsm/algorithms/multiply/later.hpp>
#include <catrsm/algorithms/options.hpp>
#include <catrsm/distribution/candidates.hpp>
#include <catrsm/kernels/local_triangle.hpp>
#include <catrsm/movement/alignment.hpp>
#include <catrsm/movement/triangles.hpp>

// The paper's MM: 3D multiplication from a 2D layout.

namespace catrsm::detail {

/// C += A·B.
struct ProductProblem {
  Partition a;
  Operand b;
  Operand c;
  bool triangular = false;  ///< A is
  bool copies_b = false;    ///< each panel of B is set aside first, because C overwrites it
  Into into = Into::whole;
  bool mirrored = false;  ///< B is A's transpose or adjoint
};

struct ProductPlan {
  CubeLayout layout;
  Index depth = 1;  ///< the columns of A that move at a time
  Index width = 1;  ///< the columns of C that are made at a time
  Estimate cost{};
  bool b_stays_with_a = false;  ///< a rank's piece of B's face is the mirror image of its piece of A's

  Plan summary() const { return {Algorithm::automatic, layout.cube, depth, width, cost.costs()}; }
};

/// C += α·A·B on the faces of a cube, `depth` columns of A at a time. A may be a triangle.
template <Into into = Into::whole, class T, class Engine>
void multiply_on(const Engine& engine, const Faces& faces, Index depth, const T& alpha,
                 const Distributed<T>& a, const Distributed<T>& b, const Distributed<T>& c,
                 bool b_stays_with_a = false) {
  const Distributed<T> sums = partial_sums(c, faces.c).shaped(c.shape);
  const auto mirror = [&](const Distributed<T>& m) {
    return a.local.conjugated == b.local.conjugated ? m.transposed() : m.adjoint();
  };
  Lookahead last_product;
  const auto net = depth < a.cols() ? engine.net.during(last_product) : engine.net;
  // The last product has no messages to hide behind, so a triangle's shortest columns come last.
  for (Index steps = ceil_div(a.cols(), depth), step = 0; step < steps; ++step) {
    const Index begin = depth * (a.shape.kind == Shape::upper ? steps - 1 - step : step);
    const Range inner{begin, std::min(a.cols(), begin + depth)};
    const Faces panel = faces.block({0, a.rows()}, inner);
    const auto a_xy = replicate(net, a.block_of_cols(inner), panel.a);  // line 2
    const auto b_yz =
        b_stays_with_a ? mirror(a_xy) : replicate(net, b.block_of_rows(inner), panel.b);  // lines 3 to 5
    last_product.finish();
    if (step + 1 < steps) {  // line 6
      multiply_pieces_later<into>(last_product, engine.kernels, alpha, a_xy, b_yz, sums);
    } else {
      multiply_into<into>(engine.kernels, alpha, a_xy, b_yz, sums);
    }
  }
  if constexpr (into == Into::triangle) {  // lines 7 and 8
    reduce_triangle(engine.net, sums, c);
  } else {
    reduce(engine.net, sums, c);
  }
}

/// C += α·A·B, with all three on one grid, in any layouts.
template <Into into = Into::whole, class T, class Engine>
void multiply_3d(const Engine& engine, const ProductPlan& plan, const T& alpha, const Distributed<T>& a,
                 const Distributed<T>& b, const Distributed<T>& c) {
  if (a.empty()) return;
  if (a.is_on_one_rank()) return multiply_into<into>(engine.kernels, alpha, a, b, c);
  const Distribution face = plan.layout.face_of(a.distribution);  // line 1
  for (const Range panel : chop(c.cols(), plan.width)) {
    const Distributed<T> c_panel = c.block_of_cols(panel);
    const Faces faces = Faces::around(face, plan.layout.of_columns(c_panel.distribution.cols));
    multiply_on<into>(engine, faces, plan.depth, alpha, a, b.block_of_cols(panel), c_panel,
                      plan.b_stays_with_a);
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
  const bool into_triangle = problem.into == Into::triangle;
  const bool b_stays_with_a =
      problem.mirrored && layout.cube.rows == 1 && layout.cube.layers == 1 && width >= problem.c.cols.size();
  const Alignment cube(model, a, c.cols, layout);
  const Faces& faces = cube.faces;
  const Amount fill = problem.triangular ? triangle_fill(layout.of_a(problem.a)) : 1;

  const Amount a_bytes = cube.a_stays() ? 0 : piece_bytes(model, faces.a);
  const Estimate get_b = b_stays_with_a ? Estimate{} : cube.get_b(b);
  const Estimate get = cube.get_a(a, fill) + get_b.holding(a_bytes);  // lines 2 to 5
  const Amount c_fill = into_triangle ? triangle_fill(faces.c) : 1;
  const Amount columns = faces.c.cols.most();
  const Amount height = faces.a.rows.most();
  const Amount inner = faces.a.cols.most();
  Estimate work = into_triangle ? multiply_into_triangle_cost(model, height, inner, columns, c_fill)
                                : multiply_add_cost(model, height, inner, columns, fill);  // line 6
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
                .holding(a_bytes + (b_stays_with_a || cube.b_stays(b) ? 0 : piece_bytes(model, faces.b)));
  }
  if (!cube.c_stays(c)) {  // lines 7 and 8
    panel += model.copy(entries(faces.c));
    panel += into_triangle
                 ? reduce_triangle_cost(model, faces.c, layout.cube.inner, c, cube.near_c(c), c_fill)
                 : reduce_cost(model, faces.c, layout.cube.inner, c, cube.near_c(c));
    panel = panel.holding(piece_bytes(model, faces.c));
  }
  if (problem.copies_b) panel = (panel + model.copy(entries(c))).holding(piece_bytes(model, c));
  return {layout, depth, width, ceil_div(problem.c.cols.size(), width) * panel, b_stays_with_a};
}

}  // namespace catrsm::detail
