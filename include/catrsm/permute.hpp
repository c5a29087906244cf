#pragma once

// Permutations of the rows or the columns of a distributed matrix.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/movement/move_rows.hpp>
#include <catrsm/index.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/permutation.hpp>

namespace catrsm {
namespace detail {

/// Does the work of both public functions. `call` and `lines`, which is "rows" or "columns", are for the
/// errors.
template <class View>
void permute_rows_of(const char* call, const char* lines, const Permutation& p, const View& a) {
  Agreement agreement(call);
  check_permutation(agreement, p);
  agreement.require(p.size() == a.rows(), "P has size ", p.size(), ", but A has ", a.rows(), " ", lines);
  const auto entries = detail::agree_on(agreement, a, OperandRole::output);
  if (!entries) return;
  const Index width =
      strip_width_for(entries->distribution, bytes_of<ValueOf<View>>(), least_default_workspace);
  move_rows(detail::context_for(a), p.order(), *entries, width);
}

}  // namespace detail

/// Computes A := P·A, so that row i becomes what row `p.order()[i]` was. To undo it, pass `p.inverse()`.
///
/// The rows move in one all-to-all within each process column, or in one for every 16 MiB of a rank's piece.
/// All the ranks of the grid must make the call. Throws InvalidArgument on every rank if A or P is invalid,
/// if their sizes differ, or if the ranks have different permutations.
template <WritableMatrix M>
void permute_rows(const Permutation& p, M&& a) {
  detail::permute_rows_of("permute_rows", "rows", p, a.view());
}

/// Computes A := A·Pᵀ, so that column j becomes what column `p.order()[j]` was. The rest is as for the rows.
template <WritableMatrix M>
void permute_columns(const Permutation& p, M&& a) {
  detail::permute_rows_of("permute_columns", "columns", p, catrsm::transpose(a));
}

}  // namespace catrsm
