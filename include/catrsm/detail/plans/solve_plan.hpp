#pragma once

// The plans of a triangular solve, B := L⁻¹·B. Each algorithm has a struct of its own.

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/grid_shape.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/detail/plans/product_plan.hpp>
#include <catrsm/index.hpp>

#include <optional>
#include <variant>

namespace catrsm::detail {

/// The parameters of the paper's Rec-TRSM: see algorithms/recursive_trsm.hpp.
struct RecursivePlan {
  CubeLayout layout{};          ///< Each layer of this cube solves for its own columns of B.
  Index block = 1;              ///< The recursion stops at this many rows: the paper's n₀.
  Index width = 1;              ///< B is solved for in panels of this many columns.
  List<ProductPlan> updates{};  ///< Item i plans the product B₂ −= L₂₁·X₁ at depth i of the recursion.
  CubeLayout base{};            ///< In the base case, this layout gives each rank its own columns.
};

/// When the ranks of a cube get their copies of L.
enum class Replication {
  in_each_step,  ///< Each step fetches the block column that it needs, which takes the least workspace.
  at_the_start   ///< All of L is sent before the first step, which takes the fewest messages.
};

/// The parameters of any algorithm that sweeps down the diagonal blocks of L: see algorithms/sweep.hpp.
struct SweepPlan {
  CubeLayout layout{};
  Index block = 1;  ///< A diagonal block has this many rows: the paper's n₀.
  Index width = 1;  ///< B is solved for in panels of this many columns.
  Replication replication = Replication::in_each_step;
};

/// The parameters of the paper's Diagonal-Inverter: see algorithms/diagonal_inverter.hpp.
struct DiagonalPlan {
  CubeLayout layers{};        ///< Each layer of this cube inverts its own diagonal blocks.
  InversionPlan inversion{};  ///< This is the plan of one block's inversion, on its layer.
  /// The guard keeps its copy of a diagonal block in this layout, which gives each rank of the block's layer
  /// whole rows to check. It is empty if the solve is not guarded.
  std::optional<CubeLayout> guard_layout{};
};

/// How B enters an iterative solve.
enum class RhsStart {
  moved_to_shares,  ///< B is moved, so that each rank has a share of the rows that it will need.
  as_partial_sums   ///< B is not moved. Each rank's piece of it is the first term of that rank's sums.
};

/// The parameters of the paper's It-Inv-TRSM: see algorithms/iterative_trsm.hpp.
struct IterativePlan : SweepPlan {
  DiagonalPlan diagonal{};
  RhsStart rhs_start = RhsStart::moved_to_shares;
  Index guard_column_block = 0;  ///< The guard distributes a panel's columns in blocks of this size.
  bool may_refine = false;       ///< The guard may try refinement before it falls back on substitution.

  bool is_guarded() const { return diagonal.guard_layout.has_value(); }
};

/// Which ranks substitute with a diagonal block.
enum class SolvedBy {
  all_ranks,  ///< The block's right-hand sides are shared out among all the ranks of the cube.
  owning_row  ///< They stay on the one row of the cube that holds them.
};

/// The parameters of a sweep that inverts nothing: see algorithms/substitution_trsm.hpp.
struct SubstitutionPlan : SweepPlan {
  SolvedBy solved_by = SolvedBy::all_ranks;

  /// Returns whether the sweep leaves each block's answer where its right-hand sides were.
  bool overwrites_rhs() const { return solved_by == SolvedBy::owning_row || layout.cube.inner == 1; }
};

/// The parameters of the pipelined solve: see algorithms/pipelined_trsm.hpp. It follows L's own layout, so
/// the grid and the tile are only for the Report.
struct PipelinedPlan {
  GridShape grid{};
  Index tile = 1;   ///< No tile on the diagonal has more rows than this.
  Index width = 1;  ///< B is solved for in panels of this many columns.
};

using SolvePlan = std::variant<RecursivePlan, IterativePlan, SubstitutionPlan, PipelinedPlan>;

}  // namespace catrsm::detail
