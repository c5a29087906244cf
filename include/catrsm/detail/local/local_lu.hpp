#pragma once

// The LU factorization P·A = L·U, with partial pivoting, of a panel that one rank holds in full. L and U
// overwrite A.
//
// It halves the columns, as in Toledo's recursive method, so that most of the work is done by the kernels.

#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/field_constants.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/quotient.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/detail/local/in_place.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/local_triangle.hpp>
#include <catrsm/detail/local/pivot_choice.hpp>
#include <catrsm/detail/local/row_copies.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>

#include <iterator>
#include <span>

namespace catrsm::detail {

/// The parts of a factored matrix that hold L and U.
inline constexpr Structure l_of_lu{.kind = Structure::lower, .unit = true};
inline constexpr Structure u_of_lu{.kind = Structure::upper};

/// Takes one step of Gaussian elimination. The pivot is the first entry of the row `u`. It turns the first
/// column of `rows` into multipliers, and updates their other columns. They are stored by columns.
template <class T>
void eliminate_column(const LocalMatrix<T>& u, const LocalMatrix<T>& rows) {
  CATRSM_EXPECTS(u.rows() == 1 && u.cols() == rows.cols() && !rows.row_major);
  const Index height = rows.rows();
  meter().flops += static_cast<double>(height * rows.cols());
  if constexpr (!is_dry<T>) {
    // A zero pivot has only zeros below it, so there is nothing to eliminate. Intervals that may be 0 cannot
    // be divided by either, and are left as they are.
    const T& pivot = u(0, 0);
    if (height == 0 || may_be_zero(pivot)) return;
    T* __restrict const l = &rows(0, 0);
    for (Index i = 0; i < height; ++i) l[i] = quotient(l[i], pivot);
    MultiplyAdd<T> terms(pivot);
    for (Index j = 1; j < rows.cols(); ++j) {
      T* __restrict const column = &rows(0, j);
      const T& u_j = u(0, j);
      for (Index i = 0; i < height; ++i) terms.subtract(column[i], l[i], u_j);
    }
  }
}

/// Does what `factor_lu_locally` does, a column at a time.
template <class T>
void factor_lu_by_columns(const LocalMatrix<T>& a, std::span<Index> swaps) {
  for (Index j = 0; j < a.cols(); ++j) {
    const Range rows{j, a.rows()};
    const Range cols{j, a.cols()};
    const Index distance = pivot_row_of(a.block(rows, cols));
    swap_rows(a.block_of_rows(rows), {&distance, 1});
    swaps[j] = j + distance;
    eliminate_column(a.block({j, j + 1}, cols), a.block({j + 1, a.rows()}, cols));
  }
}

/// Factors an A that is stored by columns, and has at least as many rows as columns. It sets `swaps[j]` to
/// the row that was swapped with row j. A zero pivot does not stop it.
template <class T, class Kernels>
void factor_lu_locally(const LocalContext<Kernels>& context, const LocalMatrix<T>& a,
                       std::span<Index> swaps) {
  CATRSM_EXPECTS(a.rows() >= a.cols() && a.cols() == std::ssize(swaps) && !a.row_major && !a.conjugated);
  // As a rule of thumb, calls of the kernels do not pay for this many columns or fewer.
  constexpr Index narrow = 8;
  if (a.cols() <= narrow) return factor_lu_by_columns(a, swaps);

  const Range left{0, round_up(a.cols() / 2, narrow)};
  const Range right{left.end, a.cols()};
  const Range bottom{left.end, a.rows()};
  const LocalMatrix<T> a11 = a.block(left, left);
  const LocalMatrix<T> a12 = a.block(left, right);
  const LocalMatrix<T> a21 = a.block(bottom, left);
  const LocalMatrix<T> a22 = a.block(bottom, right);
  const std::span<Index> first_swaps = slice(swaps, left);
  const std::span<Index> second_swaps = slice(swaps, right);

  factor_lu_locally(context, a.block_of_cols(left), first_swaps);  // This gives L₁₁, U₁₁ and L₂₁.
  swap_rows(a.block_of_cols(right), first_swaps);
  apply_triangle<Action::solve>(context, a11, l_of_lu, a12);  // U₁₂ := L₁₁⁻¹·A₁₂
  multiply_add(context, minus_one<T>(), a21, a12, a22);       // A₂₂ −= L₂₁·U₁₂
  factor_lu_locally(context, a22, second_swaps);              // This gives L₂₂ and U₂₂.
  swap_rows(a21, second_swaps);
  for (Index& row : second_swaps) row += bottom.begin;
}

}  // namespace catrsm::detail
