// The Cholesky factor of a block that one rank holds, and of one that all need.
#pragma once

#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/local_steps/multiply_into_triangle.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <numeric>
#include <optional>
#include <vector>

namespace catrsm::detail {

/// A := L, a column at a time. Returns the pivots that were positive
/// before the first that was not.
template <class T>
Index factor_by_columns(const Block<T>& a) {
  for (Index j = 0; j < a.cols; ++j) {
    T* const column = &a(0, j);
    const std::optional<T> root = root_of_pivot(column[j]);
    if (!root) return j;
    const T pivot = column[j] = *root;
    for (Index i = j + 1; i < a.rows; ++i) column[i] = quotient(column[i], pivot);
    for (Index k = j + 1; k < a.cols; ++k) {
      T* __restrict const later = &a(0, k);
      const T factor = detail::conjugate(column[k]);
      for (Index i = k; i < a.rows; ++i) later[i] = later[i] - T(column[i] * factor);
    }
  }
  return a.cols;
}

/// The same, however A is stored.
template <class T>
Index factor_small(const LocalMatrix<T>& a) {
  const Index size = a.rows();
  const Index multiply_adds = size * (size + 1) * (size + 2) / 6;
  meter().flops += static_cast<double>(multiply_adds);
  if constexpr (is_dry<T>) {
    return size;
  } else {
    if (!a.row_major) return factor_by_columns(a.stored);
    std::vector<T> scratch(size * size, T(0));
    const auto copy = LocalMatrix<T>::dense(scratch.data(), size, size);
    const auto copy_triangle = [&](const LocalMatrix<T>& from, const LocalMatrix<T>& to) {
      for (Index j = 0; j < size; ++j) {
        for (Index i = j; i < size; ++i) to(i, j) = from(i, j);
      }
    };
    copy_triangle(a, copy);
    const Index sound = factor_by_columns(copy.stored);
    copy_triangle(copy, a);
    return sound;
  }
}

/// B := B·L⁻ᴴ, on a rank that has the whole of L, and whole rows of B.
template <class T, class Kernels>
void solve_rows(const LocalContext<Kernels>& context, const Distributed<T>& l, const Distributed<T>& b) {
  apply_triangle<Action::solve>(context, l.conjugated().local, l.structure, b.local.transposed());
}

/// `factor_small` by halving, for a lower triangle of which this rank has all or nothing.
template <class T, class Kernels>
Index factor_locally(const LocalContext<Kernels>& context, const Distributed<T>& a) {
  if (a.local.empty()) return a.rows();
  if (a.rows() <= small_triangle_rows<T>) return factor_small(a.local);
  const auto [first, second] = local_halves(a.local, a.structure);
  const Distributed<T> l11 = a.diagonal_block(first);
  if (const Index sound = factor_locally(context, l11); sound < first.size()) return sound;
  const Distributed<T> l21 = a.block(second, first);
  solve_rows(context, l11, l21);
  multiply_into_triangle(context, minus_one<T>(), l21, l21.adjoint(), a.diagonal_block(second));
  return first.size() + factor_locally(context, a.diagonal_block(second));
}

}  // namespace catrsm::detail
