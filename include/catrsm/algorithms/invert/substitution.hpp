// Inversion that is as accurate as substitution, because it is: it solves A·X = I. The zeros of X take no
// part, so an infinity or NaN reaches only the entries that depend on it.
#pragma once

#include <catrsm/algorithms/invert/own_columns.hpp>
#include <catrsm/algorithms/solve/substitution.hpp>
#include <catrsm/core/floating_point_environment.hpp>

namespace catrsm::detail {

/// A panel's diagonal block is inverted in the same way, and by the same plans.
struct ColumnsPlan {
  /// Each panel skips the rows above it, and a few large ones take the fewest messages.
  static constexpr Index fewest_panels = 4;

  Index base = 1;  ///< the most rows that every rank inverts for itself
  Index width = 1;
  ProductPlan product{};
  SolvePlan solve{};
  Estimate cost{};

  Plan summary() const {
    return {Algorithm::substitution, solve.layout.cube, solve.block, width, cost.costs()};
  }
  Index width_for(Index size) const { return std::min(width, std::max(base, ceil_div(size, fewest_panels))); }
};

/// A₂₁ := −A₂₂⁻¹·A₂₁·X₁₁, where X₁₁ is the inverse of A₁₁.
///
/// A term can overflow although the result does not. If so, it solves again for a smaller multiple of X₁₁.
template <class T, class Engine>
void solve_off_diagonal(const Engine& engine, const ColumnsPlan& plan, const Distributed<T>& x11,
                        const Distributed<T>& a21, const Distributed<T>& a22) {
  const Distributed<T> x21 = a21.room_on(a21.distribution);
  const auto solve_for = [&](const Distributed<T>& multiple_of_x11) {
    detail::fill(x21.local, T(0));
    multiply_3d(engine, plan.product, minus_one<T>(), multiple_of_x11.transposed(), a21.transposed(),
                x21.transposed());
    solve_without_inverses(engine, plan.solve, a22, x21);
  };
  bool solved = false;
  if constexpr (Guardable<Actual<T>>) {
    const QuietArithmetic quiet;
    const auto on_all = [&](bool holds) {
      const Group holders(a21.placement().ranks(), a21.placement().my_rank());
      return maximum(engine.net.comm, holders, std::array{holds ? 0.0 : 1.0}, "the check for overflow")[0] ==
             0;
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
        copy_in_common(x11, smaller);
        if (x11.shape.unit)
          for_each_on_diagonal(smaller, [&](Index, Index i, Index j) { smaller.local(i, j) = T(1); });
        detail::scale(smaller.local, multiple);
        solve_for(smaller.shaped({x11.shape.kind}));
        solved = on_all(is_finite(x21));
        if (solved) for_each_entry(x21.local, [&](T& entry) { entry = quotient(entry, multiple); });
      }
    }
  }
  if (!solved) solve_for(x11);
  copy_in_common(x21, a21);
}

/// A := A⁻¹ on one rank, unless that comes out not finite: then it returns false, and leaves A as it was.
template <class T, class Engine>
bool invert_if_finite(const Engine& engine, const Distributed<T>& a) {
  if (!Guardable<Actual<T>> || a.rows() == 1) {
    invert_locally(engine.kernels, a.local, a.shape);
    return true;
  }
  const QuietArithmetic quiet;
  const Distributed<T> x = copy_on(engine.net, a, a.distribution);
  invert_locally(engine.kernels, x.local, x.shape);
  const bool finite = is_finite(x);
  if (finite) copy_in_common(x, a);
  return finite;
}

/// A := A⁻¹. Each panel of columns needs only the part of A that has not yet been overwritten.
template <class T, class Engine>
void substitution_inverse(const Engine& engine, const ColumnsPlan& plan, const Distributed<T>& a) {
  if (!a.placement().has_me()) return;
  const bool small = a.rows() <= plan.base;
  if (small && !a.is_on_one_rank()) {
    const Distributed<T> whole = replicate(engine.net, a, everywhere(a.distribution));
    substitution_inverse(engine, plan, whole.layer(whole.placement().my_layer()));
    return compute_by_whole_columns(engine.net, a,
                                    [&](const Distributed<T>& columns) { copy_in_common(whole, columns); });
  }
  if (small && invert_if_finite(engine, a)) return;

  for (const Step& step :
       steps_through(a.shape, a.rows(), small ? ceil_div(a.rows(), 2) : plan.width_for(a.rows()))) {
    substitution_inverse(engine, plan, a.diagonal_block(step.now));
    if (!step.later.empty())
      solve_off_diagonal(engine, plan, a.diagonal_block(step.now), a.block(step.later, step.now),
                         a.diagonal_block(step.later));
  }
}

/// For a block of no more than the plan's `base` rows.
inline Estimate small_inverse_cost(const CostModel& model, const Partition& a) {
  const Amount size = a.rows.size();
  const Amount whole_bytes = model.bytes(size * size);
  const Estimate inverting = invert_locally_cost(model, size).holding(size > 1 ? whole_bytes : 0);
  if (a.sides().ranks() == 1) return inverting;
  return everywhere_cost(model, a) + (inverting + by_whole_columns_cost(model, a, {})).holding(whole_bytes);
}

/// What `solve_off_diagonal` holds.
inline Amount off_diagonal_bytes(const CostModel& model, const Partition& a, Index width) {
  return piece_bytes(model, corner(a, a.rows.size(), width)) + piece_bytes(model, corner(a, width, width));
}

inline Estimate substitution_inverse_cost(const CostModel& model, const Partition& a,
                                          const ColumnsPlan& plan) {
  const Index size = a.rows.size();
  const Estimate small = ceil_div(size, std::min(plan.base, plan.width)) *
                         small_inverse_cost(model, corner(a, plan.base, plan.base));
  const Estimate first_panel =
      (plan.product.cost + plan.solve.cost()).holding(off_diagonal_bytes(model, a, plan.width));
  return size <= plan.base ? small : small + Amount(ceil_div(size, plan.width)) / 2 * first_panel;
}

}  // namespace catrsm::detail
