#pragma once

// Inversion that is as accurate as substitution, because it is: it solves A·X = I.

#include <catrsm/algorithms/guard.hpp>
#include <catrsm/algorithms/substitution_trsm.hpp>
#include <catrsm/plan/plans.hpp>

namespace catrsm::detail {

/// X := A⁻¹·(the columns of the identity that X stands for).
///
/// A term Aᵢⱼ·Xⱼₖ can overflow although X does not. If so, it solves again for a smaller multiple of I.
template <class T, class Engine>
void solve_for_identity(const Engine& engine, const SolvePlan& plan, const Distributed<T>& a,
                        const Distributed<T>& x, Range ones) {
  const auto solve_for = [&](const T& multiple) {
    const Distributed<T> square = x.block_of_rows(ones);
    detail::fill(x.local, T(0));
    for_each_on_diagonal(square, [&](Index, Index row, Index col) { square.local(row, col) = multiple; });
    solve_without_inverses(engine, plan, a, x);
  };
  solve_for(T(1));
  if constexpr (Guardable<Wet<T>>) {
    if (!has_overflowed(engine, x)) return;
    if constexpr (!is_dry<T>) {
      // A power of two, so that scaling back is exact, and a small one, so that the tries are few.
      T multiple(1);
      T step = T(1) / T(T(1) + T(1));
      while (magnitude(T(step * step)) >= std::sqrt(std::sqrt(smallest<T>()))) step = step * step;
      while (magnitude(T(multiple * step)) >= smallest<T>()) {
        solve_for(multiple = multiple * step);
        if (!has_overflowed(engine, x))
          return for_each_entry(x.local, [&](T& entry) { entry = entry / multiple; });
      }
      solve_for(T(1));
    }
  }
}

/// A := A⁻¹. Each panel of columns needs only the part of A that has not yet been overwritten.
template <class T, class Engine>
void substitution_inverse(const Engine& engine, const ColumnsPlan& plan, const Distributed<T>& a) {
  for (const Step& step : steps_through(a.shape, a.rows(), plan.width)) {
    const Range now = step.now;
    const Range rest = a.shape.kind == Shape::lower ? Range{now.begin, a.rows()} : Range{0, now.end};
    const Distributed<T> columns = a.block(rest, now);
    const Distributed<T> x = columns.zeros_on(columns.distribution);
    solve_for_identity(engine, plan.solve, a.diagonal_block(rest), x,
                       {now.begin - rest.begin, now.end - rest.begin});
    copy_in_common(x.shaped(columns.shape), columns);
  }
}

}  // namespace catrsm::detail
