#pragma once

#include <catrsm/kernels/threaded_triangle.hpp>

// Triangular work on one rank, by halving, so that nearly all of it is gemm.

namespace catrsm::detail {

template <class T>
Halves local_halves(const Local<T>& a, Shape shape) {
  const Index unit = a.rows() > small_triangle_rows<T> ? small_triangle_rows<T> : 1;
  const Index first = round_up(a.rows() / 2, unit);
  return halves(shape, a.rows(), shape.kind == Shape::lower ? first : a.rows() - first);
}

/// B := A⁻¹·B, by substitution, or A·B.
template <Action action, class T, class Kernels>
void apply_triangle(const Kernels& kernels, const Local<T>& a, Shape shape, const Local<T>& b) {
  // The low levels do little with each entry of B, so they take it in slabs that stay in cache.
  constexpr Index slab = 256;
  if (b.empty() || apply_with_threads<action>(kernels, a, shape, b)) return;
  if (a.rows() <= small_triangle_rows<T>) return apply_small_triangle<action>(a, shape, b);
  if (a.rows() <= slab && b.cols() > slab) {
    for (const Range cols : chop(b.cols(), slab))
      apply_triangle<action>(kernels, a, shape, b.block_of_cols(cols));
    return;
  }
  const auto apply_part = [&](Range part) {
    apply_triangle<action>(kernels, a.block(part, part), shape, b.block_of_rows(part));
  };
  const auto [first, second] = local_halves(a, shape);
  const bool solving = action == Action::solve;
  apply_part(solving ? first : second);
  multiply_add(kernels, solving ? minus_one<T>() : T(1), a.block(second, first), b.block_of_rows(first),
               b.block_of_rows(second));
  apply_part(solving ? second : first);
}

/// What the small triangles along a diagonal cost beyond their flops.
inline Estimate small_triangles_cost(const CostModel& model, Amount rows, Amount cols) {
  constexpr Amount fewest_columns = 32;
  return model.copy(rows * std::max(cols, fewest_columns) * 4);
}

inline Estimate apply_triangle_cost(const CostModel& model, Amount rows, Amount cols) {
  return multiply_add_cost(model, rows, rows, cols, 0.5) + small_triangles_cost(model, rows, cols);
}

/// A₂₁ := −A₂₂⁻¹·A₂₁·X₁₁. It is solved for, so A·X − I is as small as substitution leaves it.
template <class T, class Kernels>
void invert_off_diagonal(const Kernels& kernels, const Local<T>& x11, const Local<T>& a21,
                         const Local<T>& a22, Shape shape) {
  apply_triangle<Action::multiply>(kernels, x11.transposed(), shape.transposed(), a21.transposed());
  for_each_entry(a21, [](T& entry) { entry = T(0) - entry; });
  apply_triangle<Action::solve>(kernels, a22, shape, a21);
}

/// A := A⁻¹.
template <class T, class Kernels>
void invert_locally(const Kernels& kernels, const Local<T>& a, Shape shape) {
  if (a.rows() <= 1) {
    if (!shape.unit) for_each_entry(a, [](T& entry) { entry = quotient(T(1), entry); });
    return;
  }
  // Lanes make up for the zeros that this works through.
  if (has_lanes<T> && a.rows() <= small_triangle_rows<T> && can_meet_zeros(a, shape))
    return invert_small_triangle(a, shape);
  const auto [first, second] = local_halves(a, shape);
  invert_locally(kernels, a.block(first, first), shape);
  invert_off_diagonal(kernels, a.block(first, first), a.block(second, first), a.block(second, second), shape);
  invert_locally(kernels, a.block(second, second), shape);
}

inline Estimate invert_locally_cost(const CostModel& model, Amount rows) {
  return model.arithmetic(rows * rows * rows / 6) + model.copy(6 * rows * rows);
}

}  // namespace catrsm::detail
