#pragma once

// The paper's RecTriInv: it overwrites a triangle L with X = L⁻¹, by halving both L and the grid.
//
//   L = [ L₁₁   0  ]      X = [      X₁₁        0  ]      where X₁₁ = L₁₁⁻¹ and X₂₂ = L₂₂⁻¹.
//       [ L₂₁  L₂₂ ]          [ −X₂₂·L₂₁·X₁₁   X₂₂ ]
//
// L lies on a 2D grid, on which rank (x, y) holds L[x, y], and X ends up in its place. In an upper triangle
// the indices 1 and 2 change places, so that block (2, 1) is still the one off the diagonal. Since the
// triangle may be either, the code calls it A.
//
//   1      If the plan halves no further:
//   2        Allgather L on the whole grid.
//   3        Invert it. Each column of X is computed on one rank, and moved to the ranks that store it.
//   4      Otherwise:
//   5-6      Split L as above.
//   7        Split the grid into two smaller grids, Π₁ and Π₂.
//   8-9      Move L₁₁ to Π₁, and L₂₂ to Π₂.
//   10-11    X₁₁ := RecTriInv(L₁₁) on Π₁, and at the same time X₂₂ := RecTriInv(L₂₂) on Π₂.
//            Move X₁₁ and X₂₂ back to the whole grid.
//   12       Y := L₂₁·X₁₁, by the 3D product.
//   13       X₂₁ := −X₂₂·Y, by the 3D product.
//   14-15    X is now complete, because each block has overwritten its block of L.
//
// The numbers are the paper's lines. We depart from it in five ways. In line 1 the planner decides where to
// stop, and the paper stops at p₁ = 1. Line 2 is an allgather, since an all-to-all within a row of the grid
// gives no rank the whole of L. Π₁ and Π₂ are rectangles, since a square grid never splits into two equal
// squares. The paper leaves out the move back. And in lines 12-13 it multiplies by X₂₂ first.

#include <catrsm/detail/algorithms/inverse_by_columns.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/blocks_to_layers.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>

#include <span>

namespace catrsm::detail {

/// Overwrites the triangle A with its inverse. `levels` has the plan for each halving, from this one down.
/// Ranks outside A's grid return at once.
template <class T, class Context>
void recursive_inverse(const Context& context, std::span<const InversionLevel> levels,
                       const Distributed<T>& a) {
  CATRSM_EXPECTS(a.rows() == a.cols());
  if (!a.rank_map().has_me() || a.empty()) return;
  CATRSM_EXPECTS(a.structure.kind != Structure::full);
  if (a.is_on_one_rank()) return invert_locally(context.local, a.local, a.structure);

  if (levels.empty()) {                                                                         // line 1
    const Distributed<T> whole = replicate(context, a, replicated_everywhere(a.distribution));  // line 2
    invert_from_copy(context, whole, a);                                                        // line 3
    return;
  }

  // Lines 5-6: split the triangle.
  const InversionLevel& level = levels.front();
  const auto [first, second] = halves(a.structure, a.rows(), ceil_div(a.rows(), 2));
  const Distributed<T> a11 = a.diagonal_block(first);
  const Distributed<T> a21 = a.block(second, first);
  const Distributed<T> a22 = a.diagonal_block(second);

  // This scope frees the copies on Π₁ and Π₂ before the products take their workspace.
  {
    // Lines 7-9: Π₁ and Π₂ are layers of a cube that is made of the grid.
    const Batch<T> on_layers = distribute_to_layers(context, Batch<T>{a11, a22}, level.layers);

    // Lines 10-11: a rank skips a half that is not on its layer, so the two inversions run side by side.
    for (const Distributed<T>& half : on_layers) recursive_inverse(context, levels.subspan(1), half);
    detail::move(context, on_layers, Batch<T>{a11, a22});
  }
  const Distributed<T>& x11 = a11;
  const Distributed<T>& x22 = a22;

  // Line 12 is computed as Yᵀ = X₁₁ᵀ·L₂₁ᵀ, because the 3D product takes a triangle only on the left.
  const Distributed<T> y = a21.zeros_on(a21.distribution);
  multiply_3d(context, level.product_with_x11, T(1), x11.transposed(), a21.transposed(), y.transposed());

  // Line 13: X₂₁ = −X₂₂·Y overwrites L₂₁.
  detail::fill(a21.local, T(0));
  multiply_3d(context, level.product_with_x22, minus_one<T>(), x22, y, a21);
}

}  // namespace catrsm::detail
