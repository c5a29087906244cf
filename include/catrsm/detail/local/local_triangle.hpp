#pragma once

// Triangular work on one rank, by halving, so that nearly all of it is gemm.

#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/local/finite.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/threaded_triangle.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

namespace catrsm::detail {

template <class T>
Halves local_halves(const LocalMatrix<T>& a, Structure structure) {
  const Index unit = a.rows() > small_triangle_rows<T> ? small_triangle_rows<T> : 1;
  const Index first = round_up(a.rows() / 2, unit);
  return halves(structure, a.rows(), structure.kind == Structure::lower ? first : a.rows() - first);
}

/// B := A⁻¹·B, by substitution, or A·B.
template <Action action, class T, class Kernels>
void apply_triangle(const LocalContext<Kernels>& context, const LocalMatrix<T>& a, Structure structure,
                    const LocalMatrix<T>& b) {
  // The low levels do little with each entry of B, so they take it in slabs that stay in cache.
  constexpr Index slab = 256;
  if (b.empty() || apply_with_threads<action>(context, a, structure, b)) return;
  if (a.rows() <= small_triangle_rows<T>) return apply_small_triangle<action>(a, structure, b);
  if (a.rows() <= slab && b.cols() > slab) {
    for (const Range cols : blocks_of(b.cols(), slab))
      apply_triangle<action>(context, a, structure, b.block_of_cols(cols));
    return;
  }
  const auto apply_part = [&](Range part) {
    apply_triangle<action>(context, a.block(part, part), structure, b.block_of_rows(part));
  };
  const auto [first, second] = local_halves(a, structure);
  const bool solving = action == Action::solve;
  apply_part(solving ? first : second);
  multiply_add(context, solving ? minus_one<T>() : T(1), a.block(second, first), b.block_of_rows(first),
               b.block_of_rows(second));
  apply_part(solving ? second : first);
}

/// A₂₁ := −A₂₂⁻¹·A₂₁·X₁₁. It is solved for, so A·X − I is as small as substitution leaves it.
template <class T, class Kernels>
void invert_off_diagonal(const LocalContext<Kernels>& context, const LocalMatrix<T>& x11,
                         const LocalMatrix<T>& a21, const LocalMatrix<T>& a22, Structure structure) {
  apply_triangle<Action::multiply>(context, x11.transposed(), structure.transposed(), a21.transposed());
  for_each_entry(a21, [](T& entry) { entry = T(0) - entry; });
  apply_triangle<Action::solve>(context, a22, structure, a21);
}

/// A := A⁻¹.
template <class T, class Kernels>
void invert_locally(const LocalContext<Kernels>& context, const LocalMatrix<T>& a, Structure structure) {
  if (a.rows() <= 1) {
    if (!structure.unit) for_each_entry(a, [](T& entry) { entry = quotient(T(1), entry); });
    return;
  }
  // Lanes make up for the zeros that this works through.
  if (has_lanes<T> && a.rows() <= small_triangle_rows<T> && can_meet_zeros(a, structure))
    return invert_small_triangle(a, structure);
  const auto [first, second] = local_halves(a, structure);
  invert_locally(context, a.block(first, first), structure);
  invert_off_diagonal(context, a.block(first, first), a.block(second, first), a.block(second, second),
                      structure);
  invert_locally(context, a.block(second, second), structure);
}

}  // namespace catrsm::detail
