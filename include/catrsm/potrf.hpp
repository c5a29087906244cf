#pragma once

// The Cholesky factorization.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/potrf_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {

/// Overwrites one triangle of a Hermitian positive definite matrix with its Cholesky factor:
///
///     potrf(lower(A))     leaves L, with A = L·Lᴴ
///     potrf(upper(A))     leaves U, with A = Uᴴ·U
///
/// The imaginary part of the diagonal is taken as 0, and Diagonal::unit is refused. All the ranks of the
/// grid must make the call. `options` and `kernels` are as for `trsm`.
///
/// Returns the plan that ran. Throws InvalidArgument or OutOfMemory on every rank, and then leaves A as it
/// was. Throws NotPositiveDefinite on every rank if a pivot is not positive. If k is the exception's
/// `index()`, the leading k × k block then holds its own factor, and the rest of the triangle is lost.
template <WritableMatrix View, Kernels<detail::ValueOf<View>> K = PackedKernels>
  requires detail::HasSquareRoot<detail::Actual<detail::ValueOf<View>>>
Report potrf(const Triangle<View>& a, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Potrf<detail::ValueOf<View>>{}, options, kernels,
                      detail::Argument("A", a.matrix.view(), detail::structure_of(a)));
}

}  // namespace catrsm
