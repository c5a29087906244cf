#pragma once

// The QR factorization of a tall matrix.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/qr_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {

/// Factors an m × n matrix with m ≥ n as A = Q·R. Q has orthonormal columns, and overwrites A. `r` is an
/// upper triangle of order n, and gets a positive diagonal.
///
/// The method is shifted Cholesky-QR. It takes as many passes as it needs to be as accurate as Householder's,
/// up to a condition number of about 1/(100·ε), where ε is the gap above 1. For doubles, that is 4.5·10¹³. A
/// and R must be on the same grid, and all its ranks must make the call. They must not overlap. `options` and
/// `kernels` are as for `trsm`.
///
/// Returns the plan that ran, and the number of passes. Throws InvalidArgument, OutOfMemory or NotFinite on
/// every rank, and then leaves A and R as they were. Throws RankDeficient on every rank if a column depends
/// on those before it. R is then as it was, but A may have been overwritten. The same goes for a plain Error,
/// which it throws if the scalar has too few digits for sums of m terms.
template <WritableMatrix A, WritableMatrix View, Kernels<detail::ValueOf<A>> K = PackedKernels>
  requires MatrixLike<A, View> && detail::HasSquareRoot<detail::Actual<detail::ValueOf<A>>>
QrReport qr(A&& a, const Triangle<View>& r, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Qr<detail::ValueOf<A>>{}, options, kernels, detail::Argument("A", a.view()),
                      detail::Argument("R", r.matrix.view(), detail::structure_of(r)));
}

}  // namespace catrsm
