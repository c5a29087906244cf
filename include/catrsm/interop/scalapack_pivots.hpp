#pragma once

// Converts between a Permutation and ScaLAPACK's array IPIV. <catrsm/interop/scalapack.hpp> includes this.
//
// IPIV has one entry for each row of a rank's piece of the whole array, and is the same in every process
// column. The entry is the row of the array with which that row was swapped, counting from 1.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/interop/scalapack/operand.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/detail/movement/vector_collectives.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/permutation.hpp>

#include <algorithm>
#include <span>
#include <vector>

namespace catrsm {
namespace detail {

/// Returns the entries of IPIV that belong to this rank's pivots. The view `lu` starts at row `ia` of its
/// array.
template <class View, class Int>
std::span<Int> my_entries_of_ipiv(const View& lu, Int* ipiv, Index ia, const int* descriptor) {
  const Index pivots = std::min(lu.rows(), lu.cols());
  const int my_row = lu.grid().my_row();
  if (pivots == 0 || my_row < 0) return {};
  const ScalapackOperand array(0, 0, 1, 1, descriptor);
  const Index rows_above = array.layout.rows(array.array_rows, lu.grid().rows()).count(my_row, ia - 1);
  return std::span(ipiv + rows_above, Access::entries(lu).distribution.rows.count(my_row, pivots));
}

}  // namespace detail

/// Returns the permutation that p?getrf stored in `ipiv`. `lu` is the `scalapack_view` of the factors, and
/// was made with this `ia` and this `descriptor`. If an entry is out of range, the result is invalid.
///
/// All the ranks of the grid must make the call. Throws InvalidArgument on every rank if the view is invalid.
template <DistributedMatrix View>
Permutation permutation_from_ipiv(const View& lu, const int* ipiv, Index ia, const int* descriptor) {
  detail::Agreement agreement("permutation_from_ipiv");
  const auto entries = detail::agree_on(agreement, lu, detail::OperandRole::input);
  if (!entries) return {};

  std::vector<Index> mine;
  for (const int row : detail::my_entries_of_ipiv(lu.view(), ipiv, ia, descriptor)) mine.push_back(row - ia);
  std::vector<Index> swaps(std::min(entries->rows(), entries->cols()));
  detail::allgather_vector(
      detail::context_for(lu), detail::my_column_of(entries->rank_map()), mine,
      [&](Index i) { return entries->distribution.rows.owner(i); }, std::span(swaps));
  return Permutation::from_swaps(entries->rows(), swaps);
}

/// Stores the permutation that `getrf` found for `lu` in `ipiv`, as p?getrf would. The other arguments are as
/// above. It sends no message. Throws InvalidArgument if P's size is not the number of rows.
template <DistributedMatrix View>
void permutation_to_ipiv(const Permutation& p, const View& lu, int* ipiv, Index ia, const int* descriptor) {
  if (p.size() != lu.view().rows()) throw InvalidArgument("permutation_to_ipiv: P and LU differ in size");
  const std::vector<Index> swaps = p.swaps();
  Index local_row = 0;
  for (int& row : detail::my_entries_of_ipiv(lu.view(), ipiv, ia, descriptor)) {
    row = static_cast<int>(swaps[lu.view().global_row(local_row)] + ia);
    ++local_row;
  }
}

}  // namespace catrsm
