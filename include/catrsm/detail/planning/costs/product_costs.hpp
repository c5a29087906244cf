#pragma once

// The cost of a 3D product.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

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

/// The plan with these parameters, and its cost.
inline ProductPlan product_plan(const CostModel& model, const ProductProblem& problem, CubeLayout layout,
                                Index depth, Index width) {
  const Partition a = leading_block(problem.a, problem.a.rows.size(), depth);
  const Operand b = problem.b.leading_block(depth, width);
  const Operand c = problem.c.leading_block(a.rows.size(), width);
  layout.column_block = column_block_for(c.cols, layout.cube.layers);
  const bool into_triangle = problem.into == Into::triangle;
  const bool b_stays_with_a =
      problem.mirrored && layout.cube.rows == 1 && layout.cube.layers == 1 && width >= problem.c.cols.size();
  const Alignment cube(model, a, c.cols, layout);
  const Faces& faces = cube.faces;
  const Amount fill = problem.triangular ? stored_fraction(layout.distribute_a(problem.a)) : 1;

  const Amount a_bytes = cube.a_stays() ? 0 : piece_bytes(model, faces.a);
  const Estimate get_b = b_stays_with_a ? Estimate{} : cube.get_b(b);
  const Estimate get = cube.get_a(a, fill) + get_b.plus_workspace(a_bytes);  // lines 2 to 5
  const Amount c_fill = into_triangle ? stored_fraction(faces.c) : 1;
  const Amount columns = faces.c.cols.max_local_size();
  const Amount height = faces.a.rows.max_local_size();
  const Amount inner = faces.a.cols.max_local_size();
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
    panel =
        overlapped(panel, (steps - 1) * hidden)
            .plus_workspace(a_bytes + (b_stays_with_a || cube.b_stays(b) ? 0 : piece_bytes(model, faces.b)));
  }
  if (!cube.c_stays(c)) {  // lines 7 and 8
    panel += model.copy(max_local_entries(faces.c));
    panel += into_triangle
                 ? reduce_triangle_cost(model, faces.c, layout.cube.inner, c, cube.near_c(c), c_fill)
                 : reduce_cost(model, faces.c, layout.cube.inner, c, cube.near_c(c));
    panel = panel.plus_workspace(piece_bytes(model, faces.c));
  }
  if (problem.copies_b)
    panel = (panel + model.copy(max_local_entries(c))).plus_workspace(piece_bytes(model, c));
  return {layout, depth, width, ceil_div(problem.c.cols.size(), width) * panel, b_stays_with_a};
}

}  // namespace catrsm::detail
