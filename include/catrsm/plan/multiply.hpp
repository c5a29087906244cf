#pragma once

#include <catrsm/core/cost_model.hpp>
#include <catrsm/distribution/candidates.hpp>
#include <catrsm/distribution/faces.hpp>

#include <numeric>
#include <optional>

namespace catrsm::detail {

/// A matrix on A's grid, or on the transpose of it.
struct Operand : Partition {
  bool crossed = false;

  Operand corner(Index height, Index width) const { return {detail::corner(*this, height, width), crossed}; }
  bool is_line() const { return rows.parts() == 1 || cols.parts() == 1; }
};

/// A cube over A's grid, and what is sure not to move on it. To err towards "moves" is safe.
struct Geometry {
  Geometry(const Partition& source, const Axis& source_columns, const CubeLayout& layout)
      : cube(layout.cube),
        a(layout.of_a(source)),
        b{a.cols, layout.of_columns(source_columns)},
        c{a.rows, b.cols},
        grid{source.sides().ranks()},
        coarse_(coarsens(cube, source.sides())),
        own_block_(layout.block == 0),
        own_columns_(layout.column_block == 0) {}

  bool a_in_shares() const { return coarse_ && own_block_; }
  bool a_stays() const { return a_in_shares() && cube.layers == 1; }
  bool b_stays(const Operand& m) const {
    return cube.rows == 1 && lies_as(m, b) && (m.crossed || m.is_line());
  }
  /// Whether a matrix lies as the allgather to B's face wants it.
  bool b_in_shares(const Operand& m) const {
    return coarse_ && own_columns_ && cube.inner == 1 && !m.crossed && m.rows.parts() == cube.rows &&
           m.matches(b.split_like(m, cube.rows));
  }

  bool c_stays(const Operand& m) const {
    return cube.inner == 1 && lies_as(m, c) && (!m.crossed || m.is_line());
  }

  /// Whether a matrix lies as the shares of C's face do, when those are cut by columns.
  bool c_in_shares(const Operand& m) const {
    return c_stays(m) || (a_stays() && !m.crossed && own_columns_ && m.matches(c.split_by_cols(cube.inner)));
  }

  /// Who takes part in moving a matrix to or from C's face.
  Participants near_c(const Operand& m) const {
    return {grid.ranks,
            a_in_shares() && cube.inner == 1 && own_columns_ && !m.crossed && m.rows.refines(c.rows)};
  }

  Cube cube;
  Partition a;
  Partition b;
  Partition c;
  Participants grid;

 private:
  bool lies_as(const Partition& m, const Partition& face) const {
    return coarse_ && m.matches(face) && (own_block_ || face.rows.parts() == 1) &&
           (own_columns_ || cube.layers == 1);
  }

  bool coarse_;
  bool own_block_;
  bool own_columns_;
};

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
};

[[gnu::cold]] inline ProductPlan product_plan(const CostModel& model, const ProductProblem& problem,
                                              CubeLayout layout, Index depth, Index width) {
  const Index rows = problem.a.rows.size();
  const Cube& cube = layout.cube;
  const Partition a = corner(problem.a, rows, depth);
  const Operand b = problem.b.corner(depth, width);
  const Operand c = problem.c.corner(rows, width);
  layout.column_block = column_block_for(c.cols, cube.layers);
  const Geometry faces(a, c.cols, layout);
  const Amount fill = problem.triangular ? triangle_fill(layout.of_a(problem.a)) : 1;

  const Estimate get_a =
      faces.a_stays() ? Estimate{}
                      : model.replicate(a, faces.a, cube.layers, faces.grid, faces.a_in_shares(), fill);
  const Estimate get_b = faces.b_stays(b)
                             ? Estimate{}
                             : model.replicate(b, faces.b, cube.rows, faces.grid, faces.b_in_shares(b));
  const Amount a_bytes = faces.a_stays() ? 0 : model.bytes(faces.a);
  const Amount b_bytes = faces.b_stays(b) ? 0 : model.bytes(faces.b);
  const Estimate get = get_a + get_b.holding(a_bytes);
  const Amount columns = Amount(faces.c.cols.most());
  const Amount height = Amount(faces.a.rows.most());
  const Amount inner = Amount(faces.a.cols.most());
  Estimate work = model.product(height, inner, columns, fill);
  if (problem.triangular) work += model.along_diagonal(std::min(height, inner), columns);
  const Amount steps = Amount(ceil_div(problem.a.cols.size(), depth));
  Estimate panel = steps * (get + work);
  if (steps > 1) {
    // A slice across the depth copies neither factor again. Any other does, about as much as it waits for.
    if (inner < std::max(height, columns))
      panel += (steps - 1) * model.copy(get.words * word_bytes / model.entry_bytes);
    panel = CostModel::overlapped(
                panel, (steps - 1) * std::min(model.fillable(get, height, inner, columns), work.seconds))
                .holding(a_bytes + b_bytes);
  }
  if (!faces.c_stays(c)) {
    panel += model.copy(entries(faces.c)) + model.reduce(faces.c, cube.inner, c, faces.near_c(c), false);
    panel = panel.holding(model.bytes(faces.c));
  }
  if (problem.copies_b) panel = (panel + model.copy(entries(c))).holding(model.bytes(c));
  return {layout, depth, width, Amount(ceil_div(problem.c.cols.size(), width)) * panel};
}

/// Takes A and B in thinner panels until they fit, and for as long as that is faster.
[[gnu::cold]] inline ProductPlan thinned(const CostModel& model, const ProductProblem& problem,
                                         ProductPlan plan, Amount budget, bool depth_is_free) {
  while (true) {
    const auto thinner = [&](Index depth, Index width) {
      return product_plan(model, problem, plan.layout, depth, width);
    };
    std::optional<ProductPlan> next;
    if (depth_is_free && plan.depth > 1)
      next = thinner(halved(plan.depth, problem.a.cols.period()), plan.width);
    if (plan.width > 1 && plan.cost.bytes > budget) {
      const ProductPlan narrower = thinner(plan.depth, halved(plan.width, problem.c.cols.period()));
      if (!next || model.prefers(narrower.cost, next->cost, budget)) next = narrower;
    }
    if (!next || (plan.cost.bytes <= budget && !model.prefers(next->cost, plan.cost, budget))) return plan;
    plan = *next;
  }
}

/// The fastest plan within `budget` bytes, or else the leanest.
[[gnu::cold]] inline ProductPlan plan_product(const CostModel& model, const ProductProblem& problem,
                                              Amount budget, const std::optional<Cube>& cube = {},
                                              Index chosen_depth = 0) {
  const Index inner = std::max<Index>(1, problem.a.cols.size());
  const Index depth = chosen_depth > 0 ? std::min(chosen_depth, inner) : inner;
  std::optional<ProductPlan> best;
  constexpr std::size_t cubes_to_cost = 6;
  const std::vector<Cube> cubes = cube ? std::vector{*cube}
                                       : shortlist(model, problem.a, problem.triangular ? Amount(0.5) : 1,
                                                   problem.c.cols.size(), cubes_to_cost);
  for (const CubeLayout& layout : layouts_for(problem.a, cubes)) {
    ProductPlan plan = product_plan(model, problem, layout, depth, std::max<Index>(1, problem.c.cols.size()));
    // Thinner panels save workspace and waiting, but no flops or copies.
    const Amount waiting = model.waiting(plan.cost);
    const Amount at_least =
        CostModel::overlapped(plan.cost, std::min(waiting, plan.cost.seconds - waiting)).seconds;
    if (best && best->cost.bytes <= budget && at_least >= model.time(best->cost)) continue;
    plan = thinned(model, problem, plan, budget, chosen_depth == 0);
    if (!best || model.prefers(plan.cost, best->cost, budget)) best = plan;
  }
  return best.value_or(ProductPlan{});
}

}  // namespace catrsm::detail
