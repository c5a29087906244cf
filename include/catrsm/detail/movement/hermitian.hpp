#pragma once

// Hermitian matrices, of which only one triangle is stored.

#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Drops the imaginary parts of the diagonal, which in a Hermitian matrix are rounding errors or are not
/// meant to be read. It does not communicate.
template <class T>
void make_diagonal_real(const Distributed<T>& a) {
  if constexpr (!is_self_conjugate<T>) {
    for_each_on_diagonal(a, [&](Index /*i*/, Index local_row, Index local_col) {
      a.local(local_row, local_col) = real_part(a.local(local_row, local_col));
    });
  }
}

/// Returns a new full matrix, distributed as `triangle` is, that has both halves of the Hermitian matrix
/// that `triangle` stands for. Mirroring the triangle takes one move.
template <class T, class Context>
Distributed<T> full_hermitian(const Context& context, const Distributed<T>& triangle) {
  Distributed<T> full = triangle.uninitialized_on(triangle.distribution).with_structure({});
  copy_local_overlap(triangle, full);
  // The diagonal is in place already. Marking the triangle as unit keeps it out of the move.
  const Structure without_diagonal{.kind = triangle.structure.kind, .unit = true};
  detail::move(context, triangle.with_structure(without_diagonal).adjoint(), full);
  make_diagonal_real(full);
  return full;
}

}  // namespace catrsm::detail
