#pragma once

// The two steps of `scalapack_view`: checking a ScaLAPACK operand against a Grid, and describing the
// operand's local array as a distributed matrix.

#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/interop/scalapack/blacs.hpp>
#include <catrsm/detail/interop/scalapack/operand.hpp>
#include <catrsm/detail/matrix/layout_to_distribution.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <any>

namespace catrsm::detail {

/// Returns the reason why `a` cannot be viewed on `grid`, or null if it can.
template <class G>
const char* scalapack_view_fault(const G& grid, const ScalapackOperand& a) {
  const BlacsPlace place{grid.rows(), grid.cols(), grid.my_row(), grid.my_col()};

  // Only a Grid from `blacs_grid` has a context to compare with the descriptor's.
  const auto* const origin = std::any_cast<BlacsOrigin>(&Access::state(grid).origin);
  if (a.known_type && origin != nullptr && !origin->is_compatible_with(a.context, place)) {
    return "the descriptor is of another BLACS context than the grid";
  }
  if (const char* fault = a.fault(place)) return fault;
  if (a.replicated()) return "a replicated array cannot be viewed";
  return nullptr;
}

/// Returns the submatrix `a` as a distributed matrix, without copying. `data` is this rank's piece of the
/// whole array. The operand must have no fault, and must not be replicated.
template <class T, class G>
Distributed<T> scalapack_entries(const G& grid, const ScalapackOperand& a, T* data) {
  CATRSM_EXPECTS(a.known_type && !a.replicated());
  CATRSM_EXPECTS(a.empty() || (a.row + a.rows <= a.array_rows && a.col + a.cols <= a.array_cols));

  // The PBLAS let an empty submatrix lie outside its array. Here it is moved to the array's first entry,
  // and the array is taken to be large enough for it.
  const Index first_row = a.empty() ? 0 : a.row;
  const Index first_col = a.empty() ? 0 : a.col;
  const Index array_rows = std::max(a.array_rows, a.rows);
  const Index array_cols = std::max(a.array_cols, a.cols);

  Distributed<T> array{distribution_of(grid, array_rows, array_cols, a.layout), {}};
  array.local.stored = {data, array.distribution.local_rows(), array.distribution.local_cols(),
                        a.leading_dimension};
  return array.block({first_row, first_row + a.rows}, {first_col, first_col + a.cols});
}

}  // namespace catrsm::detail
