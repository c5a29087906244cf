#pragma once

// Solves, products and inverses with a triangle that is too small for gemm to pay. These are the base cases
// of the recursions in local_triangle.hpp.
//
// The terms are added in LAPACK's order, which for an upper triangle mirrors that for a lower one. A solve
// divides by the diagonal, because a reciprocal could overflow where the answer does not.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/local/copy_block.hpp>
#include <catrsm/detail/local/in_place.hpp>
#include <catrsm/detail/local/lanes.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <algorithm>
#include <array>
#include <type_traits>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// A triangle counts as small if it has at most this many rows. With Lanes (lanes.hpp) the loops here are
/// faster, and keep up with gemm on larger triangles. Both numbers are rules of thumb.
template <class T>
inline constexpr Index small_triangle_rows = has_lanes<T> ? 32 : 8;

/// Computes x := A⁻¹·x by substitution. `x(i)` returns a reference to entry i, which is a scalar or Lanes.
template <class T, class Vector>
void substitute_in_vector(const LocalMatrix<T>& a, Structure structure, Vector x) {
  using Value = std::remove_reference_t<decltype(x(0))>;
  // Row i needs the answers of the rows before it, so a lower triangle is solved from the top down.
  const bool downwards = structure.kind == Structure::lower;
  const Index first = downwards ? 0 : a.rows() - 1;
  const Index end = downwards ? a.rows() : -1;
  const Index step = downwards ? 1 : -1;
  MultiplyAdd<Value> terms(x(0));
  for (Index i = first; i != end; i += step) {
    Value sum = std::move(x(i));
    for (Index j = first; j != i; j += step) terms.subtract(sum, x(j), a.read(i, j));
    if (!structure.unit) sum = quotient(sum, a.read(i, i));
    x(i) = std::move(sum);
  }
}

/// Does the same for a contiguous x, and an A that is stored by columns and is not conjugated. It subtracts
/// the same terms in the same order, but from many rows at a time, so that no subtraction has to wait for the
/// one before it. It takes four columns in a pass, so that the update of x stalls a quarter as often.
template <class T>
void substitute_by_columns(const Block<T>& a, Structure structure, T* __restrict x) {
  constexpr Index cols_per_pass = 4;
  const bool downwards = structure.kind == Structure::lower;
  const auto nth = [&](Index turn) { return downwards ? turn : a.cols - 1 - turn; };
  const auto solve_for = [&](Index first_turn, Index turn) {
    const Index i = nth(turn);
    T sum = x[i];
    for (Index before = first_turn; before < turn; ++before)
      sum = sum - T(x[nth(before)] * a(i, nth(before)));
    x[i] = structure.unit ? sum : quotient(sum, a(i, i));
    return x[i];
  };

  Index turn = 0;
  for (; turn + cols_per_pass <= a.cols; turn += cols_per_pass) {
    const T x0 = solve_for(turn, turn);
    const T x1 = solve_for(turn, turn + 1);
    const T x2 = solve_for(turn, turn + 2);
    const T x3 = solve_for(turn, turn + 3);
    const Index done = turn + cols_per_pass;
    const Range later = downwards ? Range{done, a.rows} : Range{0, a.rows - done};
    for (Index i = later.begin; i < later.end; ++i) {
      T sum = x[i] - T(x0 * a(i, nth(turn)));
      sum = sum - T(x1 * a(i, nth(turn + 1)));
      sum = sum - T(x2 * a(i, nth(turn + 2)));
      x[i] = sum - T(x3 * a(i, nth(turn + 3)));
    }
  }
  for (Index left_over = turn; left_over < a.cols; ++left_over) solve_for(turn, left_over);
}

/// Computes x := A·x. `x(i)` returns a reference to entry i, which is a scalar or Lanes.
template <class T, class Vector>
void multiply_in_vector(const LocalMatrix<T>& a, Structure structure, Vector x) {
  using Value = std::remove_reference_t<decltype(x(0))>;
  // Row i needs entries that have not been overwritten yet, so a lower triangle is taken from the bottom up.
  const bool upwards = structure.kind == Structure::lower;
  const Index first = upwards ? a.rows() - 1 : 0;
  const Index end = upwards ? -1 : a.rows();
  const Index step = upwards ? -1 : 1;
  MultiplyAdd<Value> terms(x(0));
  for (Index i = first; i != end; i += step) {
    Value sum = std::move(x(i));
    if (!structure.unit) sum = sum * a.read(i, i);
    for (Index j = i + step; j != end; j += step) terms.add(sum, x(j), a.read(i, j));
    x(i) = std::move(sum);
  }
}

/// Computes x := A⁻¹·x or x := A·x, as `action` says.
template <Action action, class T, class Vector>
void apply_to_vector(const LocalMatrix<T>& a, Structure structure, Vector x) {
  if constexpr (action == Action::solve) {
    substitute_in_vector(a, structure, x);
  } else {
    multiply_in_vector(a, structure, x);
  }
}

/// Applies a small triangle A to all the columns of B at once. B has at most one column for each lane.
template <Action action, class T>
void apply_in_lanes(const LocalMatrix<T>& a, Structure structure, const LocalMatrix<T>& b) {
  CATRSM_EXPECTS(can_apply_triangle(a, structure, b));
  CATRSM_EXPECTS(!b.empty() && b.rows() <= small_triangle_rows<T> && b.cols() <= Lanes<T>::count);
  std::array<Lanes<T>, small_triangle_rows<T>> rows;
  const LocalMatrix<T> b_in_lanes{.stored = {rows.front().lane.data(), b.cols(), b.rows(), Lanes<T>::count},
                                  .row_major = true};

  // Spare lanes repeat the first column, so that they raise no floating-point flag that it would not.
  if (b.cols() < Lanes<T>::count) {
    for (Index i = 0; i < b.rows(); ++i) rows[i].lane.fill(b(i, 0));
  }
  copy_block(b, b_in_lanes);
  apply_to_vector<action>(a, structure, [&](Index i) -> Lanes<T>& { return rows[i]; });
  copy_block(b_in_lanes, b);
}

/// Computes B := A⁻¹·B or B := A·B for a small triangle A.
template <Action action, class T>
void apply_small_triangle(const LocalMatrix<T>& a, Structure structure, const LocalMatrix<T>& b) {
  CATRSM_EXPECTS(detail::can_apply_triangle(a, structure, b));
  CATRSM_EXPECTS(0 < a.rows() && a.rows() <= small_triangle_rows<T>);
  Index cols_done = 0;
  if constexpr (has_lanes<T>) {
    // Fewer columns than this do not repay the copies and the spare lanes. It is a rule of thumb.
    constexpr Index min_cols_for_lanes = 4;
    while (b.cols() - cols_done >= min_cols_for_lanes) {
      const Range cols{cols_done, std::min(cols_done + Lanes<T>::count, b.cols())};
      apply_in_lanes<action>(a, structure, b.block_of_cols(cols));
      cols_done = cols.end;
    }
  }
  // substitute_by_columns makes a temporary for each term, which is slow for a scalar that works in place.
  const bool suits_columns =
      !WorksInPlace<T> && action == Action::solve && !a.row_major && !a.conjugated && b.row_step() == 1;
  for (Index j = cols_done; j < b.cols(); ++j) {
    if (suits_columns) {
      substitute_by_columns(a.stored, structure, &b(0, j));
    } else {
      apply_to_vector<action>(a, structure, [&](Index i) -> T& { return b(i, j); });
    }
  }
}

/// Computes A := A⁻¹ for a small triangle, by solving A·X = I. That multiplies A's entries by the zeros of X,
/// so they must be finite.
template <class T>
void invert_small_triangle(const LocalMatrix<T>& a, Structure structure) {
  CATRSM_EXPECTS(is_square_triangle(a, structure) && !a.conjugated);
  const Index n = a.rows();
  std::vector<T> scratch(n * n, T(0));
  const auto x = LocalMatrix<T>::dense(scratch.data(), n, n, MemoryOrder::by_rows);
  for (Index i = 0; i < n; ++i) x(i, i) = T(1);

  apply_small_triangle<Action::solve>(a, structure, x);

  for (Index j = 0; j < n; ++j) {
    const Range rows = structure.stored(j, {0, n});
    for (Index i = rows.begin; i < rows.end; ++i) a(i, j) = x(i, j);
  }
}

}  // namespace catrsm::detail
