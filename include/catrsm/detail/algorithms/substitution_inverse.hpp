// Inversion that is as accurate as substitution, because it is: it solves A·X = I. The zeros of X take no
// part, so an infinity or NaN reaches only the entries that depend on it.
#pragma once

#include <catrsm/detail/algorithms/inverse_by_columns.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/algorithms/solve_without_inverses.hpp>
#include <catrsm/detail/algorithms/steps.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local_steps/finite_entries.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/plans/substitution_inverse_plan.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>

#include <array>
#include <cmath>

namespace catrsm::detail {

/// A₂₁ := −A₂₂⁻¹·A₂₁·X₁₁, where X₁₁ is the inverse of A₁₁.
///
/// A term can overflow although the result does not. If so, it solves again for a smaller multiple of X₁₁.
template <class T, class Context>
void solve_off_diagonal(const Context& context, const SubstitutionInversePlan& plan,
                        const Distributed<T>& x11, const Distributed<T>& a21, const Distributed<T>& a22) {
  const Distributed<T> x21 = a21.uninitialized_on(a21.distribution);
  const auto solve_for = [&](const Distributed<T>& multiple_of_x11) {
    detail::fill(x21.local, T(0));
    multiply_3d(context, plan.product, minus_one<T>(), multiple_of_x11.transposed(), a21.transposed(),
                x21.transposed());
    solve_without_inverses(context, plan.solve.plan, a22, x21);
  };
  bool solved = false;
  if constexpr (Guardable<Actual<T>>) {
    const QuietArithmetic quiet;
    const auto on_all = [&](bool holds) {
      const Group holders(a21.rank_map().ranks(), a21.rank_map().my_rank());
      return maximum(context, holders, std::array{holds ? 0.0 : 1.0}, "the check for overflow")[0] == 0;
    };
    solve_for(x11);
    solved = on_all(is_finite(x21)) || !on_all(is_finite(x11) && is_finite(a21) && is_finite(a22));
    if constexpr (!is_dry<T>) {
      // A power of two, so that scaling back is exact, and a small one, so that the tries are few.
      T multiple(1);
      T step = T(1) / T(T(1) + T(1));
      while (!solved && magnitude(T(step * step)) >= std::sqrt(std::sqrt(smallest<T>()))) step = step * step;
      while (!solved && magnitude(T(multiple * step)) >= smallest<T>()) {
        multiple = multiple * step;
        const Distributed<T> smaller = x11.zeros_on(x11.distribution);
        copy_local_overlap(x11, smaller);
        if (x11.structure.unit)
          for_each_on_diagonal(smaller, [&](Index, Index i, Index j) { smaller.local(i, j) = T(1); });
        detail::scale(smaller.local, multiple);
        solve_for(smaller.with_structure({x11.structure.kind}));
        solved = on_all(is_finite(x21));
        if (solved) for_each_entry(x21.local, [&](T& entry) { entry = quotient(entry, multiple); });
      }
    }
  }
  if (!solved) solve_for(x11);
  copy_local_overlap(x21, a21);
}

/// A := A⁻¹ on one rank, unless that comes out not finite: then it returns false, and leaves A as it was.
template <class T, class Context>
bool invert_if_finite(const Context& context, const Distributed<T>& a) {
  if (!Guardable<Actual<T>> || a.rows() == 1) {
    invert_locally(context.local, a.local, a.structure);
    return true;
  }
  const QuietArithmetic quiet;
  const Distributed<T> x = copy_on(context, a, a.distribution);
  invert_locally(context.local, x.local, x.structure);
  const bool finite = is_finite(x);
  if (finite) copy_local_overlap(x, a);
  return finite;
}

/// A := A⁻¹. Each panel of columns needs only the part of A that has not yet been overwritten.
template <class T, class Context>
void substitution_inverse(const Context& context, const SubstitutionInversePlan& plan,
                          const Distributed<T>& a) {
  if (!a.rank_map().has_me()) return;
  const bool small = a.rows() <= plan.base;
  if (small && !a.is_on_one_rank()) {
    const Distributed<T> whole = replicate(context, a, replicated_everywhere(a.distribution));
    substitution_inverse(context, plan, whole.layer(whole.rank_map().my_layer()));
    return compute_by_whole_columns(
        context, a, [&](const Distributed<T>& columns) { copy_local_overlap(whole, columns); });
  }
  if (small && invert_if_finite(context, a)) return;

  for (const Step& step :
       steps_through(a.structure, a.rows(), small ? ceil_div(a.rows(), 2) : plan.width_for(a.rows()))) {
    substitution_inverse(context, plan, a.diagonal_block(step.S));
    if (!step.T.empty())
      solve_off_diagonal(context, plan, a.diagonal_block(step.S), a.block(step.T, step.S),
                         a.diagonal_block(step.T));
  }
}

}  // namespace catrsm::detail
