#pragma once

// The cost of `multiply_3d` (algorithms/multiply_3d.hpp), which is the paper's MM.
//
// It computes C in panels of `width` columns. A panel takes one step for each `depth` columns of A. Each step
// replicates its blocks of A and B, and multiplies them. At the end, the partial sums are reduced to C.

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/faces.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/candidates.hpp>
#include <catrsm/detail/planning/costs/alignment.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/costs/local_costs.hpp>
#include <catrsm/detail/planning/costs/movement_costs.hpp>
#include <catrsm/detail/planning/costs/operand.hpp>
#include <catrsm/detail/planning/costs/overlap_costs.hpp>
#include <catrsm/detail/planning/costs/piece_sizes.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The product C += A·B, as the planner sees it.
struct ProductProblem {
  Partition a;
  Operand b;
  Operand c;
  bool triangular = false;  ///< If so, A is a triangle.
  bool copies_b = false;    ///< If so, C overwrites B, and each panel of B must be copied first.
  Into into = Into::whole;  ///< Either all of C is computed, or one triangle.
  bool mirrored = false;    ///< If so, B is the transpose or the adjoint of A.
};

/// The sizes of the product that one rank computes in one step: rows × inner times inner × cols.
struct StepProductSizes {
  explicit StepProductSizes(const Faces& faces)
      : rows(faces.a.rows.max_local_size()),
        inner(faces.a.cols.max_local_size()),
        cols(faces.c.cols.max_local_size()) {}

  Amount rows;
  Amount inner;
  Amount cols;
};

/// Prices line 6 of MM, the local product of one step. Only `fraction_of_a` of a piece of A is stored.
inline Estimate step_product_cost(const CostModel& model, const ProductProblem& problem, const Faces& faces,
                                  Amount fraction_of_a) {
  const auto [rows, inner, cols] = StepProductSizes(faces);
  Estimate cost = problem.into == Into::triangle
                      ? multiply_into_triangle_cost(model, rows, inner, cols, stored_fraction(faces.c))
                      : multiply_add_cost(model, rows, inner, cols, fraction_of_a);
  if (problem.triangular) cost += small_triangles_cost(model, std::min(rows, inner), cols);
  return cost;
}

/// Prices all the steps of one panel. Each product but the last runs during the next step's replication.
inline Estimate overlapped_steps_cost(const CostModel& model, const Faces& faces, Amount steps,
                                      const Estimate& replication, const Estimate& product) {
  Estimate cost = steps * (replication + product);
  if (steps <= 1) return cost;

  const auto [rows, inner, cols] = StepProductSizes(faces);
  const Amount hidden = std::min(fillable_seconds(model, replication, rows, inner, cols), product.seconds);
  if (hidden > 0) {
    // Each wait that is filled takes a slice of the product, which passes over the smallest matrix again.
    constexpr Amount thinnest_slice = 64;  // Lookahead, in comm/lookahead.hpp, cuts none thinner.
    const Amount most_slices = std::min(replication.messages, std::max({rows, inner, cols}) / thinnest_slice);
    const Amount slices = (steps - 1) * hidden / model.waiting(replication) * most_slices;
    cost += slices * model.copy(std::min({rows * inner, inner * cols, rows * cols}) / 2);
  }
  return overlapped(cost, (steps - 1) * hidden);
}

/// Prices lines 7 and 8 of MM, which reduce the partial sums to one panel of C.
inline Estimate reduce_to_c_cost(const CostModel& model, const Alignment& alignment, const Cube& cube,
                                 const Operand& c, Into into) {
  const Partition& sums = alignment.faces.c;
  const Path path = alignment.path_to_c_face(c);
  if (into == Into::triangle)
    return reduce_triangle_cost(model, sums, cube.inner, c, path, stored_fraction(sums));
  return reduce_cost(model, sums, cube.inner, c, path);
}

/// Returns the plan that has these parameters, with its cost. It chooses the layout's `column_block` itself.
inline ProductPlan priced_product_plan(const CostModel& model, const ProductProblem& problem,
                                       CubeLayout layout, Index depth, Index width) {
  CATRSM_EXPECTS(depth >= 1 && width >= 1);
  // The first step of the first panel stands for all of them.
  const Partition a = leading_block(problem.a, problem.a.rows.size(), depth);
  const Operand b = problem.b.leading_block(depth, width);
  const Operand c = problem.c.leading_block(a.rows.size(), width);
  layout.column_block = column_block_for(c.cols, layout.cube.layers);
  const Alignment alignment(model, a, c.cols, layout);
  const Faces& faces = alignment.faces;
  const Amount fraction_of_a = problem.triangular ? stored_fraction(layout.distribute_a(problem.a)) : 1;

  // Lines 2 to 5 replicate A and B. On a 1 × p × 1 cube, the piece of B = Aᵀ that a rank needs is the
  // transpose of its piece of A.
  const bool b_stays_with_a =
      problem.mirrored && layout.cube.rows == 1 && layout.cube.layers == 1 && width >= problem.c.cols.size();
  const Amount a_bytes = alignment.a_stays() ? 0 : piece_bytes(model, faces.a);
  const Estimate get_b = b_stays_with_a ? Estimate{} : alignment.get_b(b);
  const Estimate replication = alignment.get_a(a, fraction_of_a) + get_b.plus_workspace(a_bytes);

  const Amount steps = ceil_div(problem.a.cols.size(), depth);
  const Estimate product = step_product_cost(model, problem, faces, fraction_of_a);
  Estimate panel = overlapped_steps_cost(model, faces, steps, replication, product);
  if (steps > 1) {
    // The factors of a deferred product are held while those of the next one arrive.
    const Amount b_bytes = b_stays_with_a || alignment.b_stays(b) ? 0 : piece_bytes(model, faces.b);
    panel = panel.plus_workspace(a_bytes + b_bytes);
  }

  if (!alignment.c_stays(c)) {
    // The partial sums are an array of their own, which is first set to zero.
    panel += model.copy(max_local_entries(faces.c));
    panel += reduce_to_c_cost(model, alignment, layout.cube, c, problem.into);
    panel = panel.plus_workspace(piece_bytes(model, faces.c));
  }
  if (problem.copies_b)
    panel = (panel + model.copy(max_local_entries(c))).plus_workspace(piece_bytes(model, c));

  const Index panels = ceil_div(problem.c.cols.size(), width);
  return {.layout = layout,
          .depth = depth,
          .width = width,
          .cost = panels * panel,
          .b_stays_with_a = b_stays_with_a};
}

}  // namespace catrsm::detail
