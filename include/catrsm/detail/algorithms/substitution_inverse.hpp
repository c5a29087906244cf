#pragma once

// Inversion by substitution: it overwrites a triangle A with the solution X of A·X = I. It is not in the
// paper. It solves with A₂₂ where the recursive inverse multiplies by X₂₂, so A·X − I is as small as
// substitution leaves it. The guard falls back on it when the recursive inverse fails.
//
// A lies in any layout on a 2D grid, and X ends up in its place.
//
//   1   If A is small: allgather it, invert it on every rank, and take each column of X from one rank.
//       Otherwise, for each panel of columns, in the order of substitution:
//   2     X₁₁ := A₁₁⁻¹, by this same algorithm.
//   3     X₂₁ := −A₂₁·X₁₁, by the 3D product.
//   4     X₂₁ := A₂₂⁻¹·X₂₁, by a solve that uses no inverses.
//
// Here index 1 stands for the panel, and index 2 for all that comes after it. A panel reads no earlier
// columns of A, so it can be overwritten at once. The zeros of X take part in no product, so an infinity or
// a NaN reaches only the entries that depend on it.
//
// A term of steps 3-4 can overflow although X₂₁ does not. Then those steps are repeated with σ·X₁₁, for
// smaller and smaller σ, and their result is divided by σ.

#include <catrsm/detail/algorithms/inverse_by_columns.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/algorithms/solve_without_inverses.hpp>
#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/detail/core/precision.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local_steps/finite_entries.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/plans/substitution_inverse_plan.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <array>
#include <cmath>
#include <optional>

namespace catrsm::detail {

/// Runs steps 3-4: X₂₁ := −A₂₂⁻¹·A₂₁·X₁₁.
template <class T, class Context>
void multiply_and_solve(const Context& context, const SubstitutionInversePlan& plan,
                        const Distributed<T>& x11, const Distributed<T>& a21, const Distributed<T>& a22,
                        const Distributed<T>& x21) {
  // Step 3 is transposed, because the 3D product takes a triangle only on the left.
  detail::fill(x21.local, T(0));
  multiply_3d(context, plan.product, minus_one<T>(), x11.transposed(), a21.transposed(), x21.transposed());
  solve_without_inverses(context, plan.solve.plan, a22, x21);  // step 4
}

/// Returns whether every rank of the grid found its own entries finite. It is collective over the grid.
template <class Context>
bool all_ranks_are_finite(const Context& context, const RankMap& grid, bool mine_are_finite) {
  const Group group(grid.ranks(), grid.my_rank());
  const double my_faults = mine_are_finite ? 0 : 1;
  return maximum(context, group, std::array{my_faults}, "the check for overflow")[0] == 0;
}

/// Returns the factor by which σ shrinks after each overflow: 2⁻¹²⁸ for doubles.
///
/// It is a power of two, so that scaling does not round. It is the last of 1/2, 1/4, 1/16, 1/256, ... that
/// is at least the fourth root of the least normal number, so σ runs through the whole range in under eight
/// tries.
template <Guardable T>
T shrinking_factor() {
  const double fourth_root = std::sqrt(std::sqrt(smallest_normal_magnitude<T>()));
  T factor = T(1) / T(T(1) + T(1));
  while (magnitude(T(factor * factor)) >= fourth_root) factor = factor * factor;
  return factor;
}

/// Returns a copy of the triangle σ·X. It stores its diagonal even if X has a unit one.
template <class T>
Distributed<T> scaled_copy_of_triangle(const Distributed<T>& x, const T& sigma) {
  const Distributed<T> copy = x.zeros_on(x.distribution);
  copy_local_overlap(x, copy);
  if (x.structure.unit)
    for_each_on_diagonal(copy, [&](Index, Index row, Index col) { copy.local(row, col) = T(1); });
  detail::scale(copy.local, sigma);
  return copy.with_structure({x.structure.kind});
}

/// Runs steps 3-4, and repeats them with σ·X₁₁ while they overflow. Returns the σ for which `x21` then holds
/// σ·X₂₁, or nothing if no σ helps. It raises no floating-point flag and sets off no trap, since the
/// overflows may turn out to be harmless.
template <class T, class Context>
std::optional<T> solve_with_rescaling(const Context& context, const SubstitutionInversePlan& plan,
                                      const Distributed<T>& x11, const Distributed<T>& a21,
                                      const Distributed<T>& a22, const Distributed<T>& x21) {
  const QuietArithmetic quiet;
  const RankMap& grid = a21.rank_map();
  multiply_and_solve(context, plan, x11, a21, a22, x21);
  if (all_ranks_are_finite(context, grid, is_finite(x21))) return T(1);

  // Scaling cannot remove an infinity or a NaN that came from the operands, so then the result stands.
  if (!all_ranks_are_finite(context, grid, is_finite(x11) && is_finite(a21) && is_finite(a22))) return T(1);

  if constexpr (!is_dry<T>) {
    const T factor = shrinking_factor<T>();
    for (T sigma = factor; magnitude(sigma) >= smallest_normal_magnitude<T>(); sigma = sigma * factor) {
      const Distributed<T> scaled_x11 = scaled_copy_of_triangle(x11, sigma);
      multiply_and_solve(context, plan, scaled_x11, a21, a22, x21);
      if (all_ranks_are_finite(context, grid, is_finite(x21))) return sigma;
    }
  }
  return std::nullopt;
}

/// Overwrites A₂₁ with X₂₁ = −A₂₂⁻¹·A₂₁·X₁₁, where X₁₁ = A₁₁⁻¹.
template <class T, class Context>
void solve_off_diagonal(const Context& context, const SubstitutionInversePlan& plan,
                        const Distributed<T>& x11, const Distributed<T>& a21, const Distributed<T>& a22) {
  CATRSM_EXPECTS(x11.rows() == a21.cols() && a21.rows() == a22.cols());
  const Distributed<T> x21 = a21.uninitialized_on(a21.distribution);
  std::optional<T> sigma;
  if constexpr (Guardable<Actual<T>>) sigma = solve_with_rescaling(context, plan, x11, a21, a22, x21);

  // What follows runs with the caller's traps, so an X₂₁ that does overflow raises its flag.
  if (!sigma) {
    // Either the scalar cannot show an overflow, or no σ avoids it.
    multiply_and_solve(context, plan, x11, a21, a22, x21);
  } else if (!certainly_equal(*sigma, T(1))) {
    for_each_entry(x21.local, [&](T& entry) { entry = quotient(entry, *sigma); });
  }
  copy_local_overlap(x21, a21);
}

/// Inverts a triangle that one rank holds, and returns true. But if the result is not finite, and rescaling
/// might help, it leaves A as it was and returns false.
template <class T, class Context>
bool invert_if_finite(const Context& context, const Distributed<T>& a) {
  CATRSM_EXPECTS(a.is_on_one_rank());
  const bool rescaling_might_help = Guardable<Actual<T>> && a.rows() != 1;
  if (!rescaling_might_help) {
    invert_locally(context.local, a.local, a.structure);
    return true;
  }
  const QuietArithmetic quiet;
  const Distributed<T> x = copy_on(context, a, a.distribution);
  invert_locally(context.local, x.local, x.structure);
  if (!is_finite(x)) return false;
  copy_local_overlap(x, a);
  return true;
}

/// Overwrites the triangle A with its inverse. Ranks outside A's grid return at once.
template <class T, class Context>
void substitution_inverse(const Context& context, const SubstitutionInversePlan& plan,
                          const Distributed<T>& a) {
  CATRSM_EXPECTS(a.rows() == a.cols());
  if (!a.rank_map().has_me()) return;
  const bool is_small = a.rows() <= plan.base;

  // Step 1. inverse_by_columns.hpp says why each column must come from one rank.
  if (is_small && !a.is_on_one_rank()) {
    const Distributed<T> copies = replicate(context, a, replicated_everywhere(a.distribution));
    const Distributed<T> my_copy = copies.layer(copies.rank_map().my_layer());
    substitution_inverse(context, plan, my_copy);
    compute_by_whole_columns(context, a,
                             [&](const Distributed<T>& columns) { copy_local_overlap(copies, columns); });
    return;
  }
  if (is_small && invert_if_finite(context, a)) return;

  // A small triangle gets here only if its inverse was not finite. It is halved, so that steps 3-4 can
  // rescale.
  const Index width = is_small ? ceil_div(a.rows(), 2) : plan.width_for(a.rows());
  for (const Step& step : steps_through(a.structure, a.rows(), width)) {
    const Distributed<T> a11 = a.diagonal_block(step.S);
    substitution_inverse(context, plan, a11);  // step 2
    if (step.T.empty()) continue;

    const Distributed<T> a21 = a.block(step.T, step.S);
    const Distributed<T> a22 = a.diagonal_block(step.T);
    solve_off_diagonal(context, plan, a11, a21, a22);  // steps 3-4
  }
}

}  // namespace catrsm::detail
