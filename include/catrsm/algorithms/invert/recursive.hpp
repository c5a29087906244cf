#pragma once

#include <catrsm/algorithms/invert/layers.hpp>
#include <catrsm/algorithms/invert/own_columns.hpp>
#include <catrsm/algorithms/multiply/multiply_3d.hpp>

// The paper's RecTriInv.

namespace catrsm::detail {

/// One halving of a recursive inversion.
struct InversionLevel {
  CubeLayout layers;
  ProductPlan by_first;   ///< Yᵀ = X₁₁ᵀ·L₂₁ᵀ
  ProductPlan by_second;  ///< X₂₁ = −X₂₂·Y
};

struct InversionPlan {
  List<InversionLevel> levels;  ///< from the top; below the last, every rank has the whole block
  Index base = 0;               ///< the rows of that block
  Estimate cost;

  Plan summary(Index size) const {
    return {Algorithm::recursive, levels.empty() ? Cube{} : levels.front().by_second.layout.cube, base, size,
            cost.costs()};
  }
};

/// A := A⁻¹, on the ranks that hold A.
template <class T, class Engine>
void recursive_inverse(const Engine& engine, std::span<const InversionLevel> levels,
                       const Distributed<T>& a) {
  if (!a.placement().has_me() || a.empty()) return;
  if (a.is_on_one_rank()) return invert_locally(engine.kernels, a.local, a.shape);
  if (levels.empty())  // lines 2 and 3
    return invert_from_copy(engine, replicate(engine.net, a, everywhere(a.distribution)), a);

  const InversionLevel& level = levels.front();
  const auto [first, second] = halves(a.shape, a.rows(), ceil_div(a.rows(), 2));
  const Distributed<T> x11 = a.diagonal_block(first);
  const Distributed<T> x22 = a.diagonal_block(second);
  {
    const Batch<T> dealt = deal(engine.net, Batch<T>{x11, x22}, level.layers);  // lines 7 to 10
    for (const Distributed<T>& half : dealt)
      recursive_inverse(engine, levels.subspan(1), half);  // lines 11 and 12
    detail::move(engine.net, dealt, Batch<T>{x11, x22});
  }

  // Lines 13 and 14: X₂₁ = −X₂₂·(L₂₁·X₁₁). The first product is transposed to put its triangle on the left.
  const Distributed<T> off_diagonal = a.block(second, first);
  const Distributed<T> y = off_diagonal.zeros_on(off_diagonal.distribution);
  multiply_3d(engine, level.by_first, T(1), x11.transposed(), off_diagonal.transposed(), y.transposed());
  detail::fill(off_diagonal.local, T(0));
  multiply_3d(engine, level.by_second, minus_one<T>(), x22, y, off_diagonal);
}

/// Lines 2 and 3.
inline Estimate whole_inversion_cost(const CostModel& model, const Partition& a) {
  const Amount size = a.rows.size();
  if (a.sides().ranks() == 1) return invert_locally_cost(model, size);
  return everywhere_cost(model, a) + invert_from_copy_cost(model, a).holding(model.bytes(size * size));
}

/// Lines 7 to 14, where inverting each of the halves costs `below`, and Y takes `y_bytes`.
inline Estimate halving_cost(const BlocksOnLayers& halves, const Estimate& below, const InversionLevel& level,
                             Amount y_bytes) {
  return (2 * halves.cost + below).holding(halves.bytes) +
         (level.by_first.cost + level.by_second.cost).holding(y_bytes);
}

}  // namespace catrsm::detail
