#pragma once

// The paper's RecTriInv.

#include <catrsm/detail/algorithms/inverse_by_columns.hpp>
#include <catrsm/detail/algorithms/multiply_3d.hpp>
#include <catrsm/detail/distribution/cube_layout.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/blocks_to_layers.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/plans/inversion_plan.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/scalar.hpp>

#include <span>

namespace catrsm::detail {

/// A := A⁻¹, on the ranks that hold A.
template <class T, class Context>
void recursive_inverse(const Context& context, std::span<const InversionLevel> levels,
                       const Distributed<T>& a) {
  if (!a.rank_map().has_me() || a.empty()) return;
  if (a.is_on_one_rank()) return invert_locally(context.local, a.local, a.structure);
  if (levels.empty())  // lines 2 and 3
    return invert_from_copy(context, replicate(context, a, replicated_everywhere(a.distribution)), a);

  const InversionLevel& level = levels.front();
  const auto [first, second] = halves(a.structure, a.rows(), ceil_div(a.rows(), 2));
  const Distributed<T> x11 = a.diagonal_block(first);
  const Distributed<T> x22 = a.diagonal_block(second);
  {
    const Batch<T> dealt = distribute_to_layers(context, Batch<T>{x11, x22}, level.layers);  // lines 7 to 10
    for (const Distributed<T>& half : dealt)
      recursive_inverse(context, levels.subspan(1), half);  // lines 11 and 12
    detail::move(context, dealt, Batch<T>{x11, x22});
  }

  // Lines 13 and 14: X₂₁ = −X₂₂·(L₂₁·X₁₁). The first product is transposed to put its triangle on the left.
  const Distributed<T> off_diagonal = a.block(second, first);
  const Distributed<T> y = off_diagonal.zeros_on(off_diagonal.distribution);
  multiply_3d(context, level.by_first, T(1), x11.transposed(), off_diagonal.transposed(), y.transposed());
  detail::fill(off_diagonal.local, T(0));
  multiply_3d(context, level.by_second, minus_one<T>(), x22, y, off_diagonal);
}

}  // namespace catrsm::detail
