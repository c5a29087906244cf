#pragma once

// The solve with a Cholesky factor.

#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/potrs_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {

/// Computes B := A⁻¹·B, where `l` is the lower or upper Cholesky factor of A, as `potrf` gives it.
///
/// The factor and B must be on the same grid, and all its ranks must make the call. B must not overlap the
/// factor. `options` and `kernels` are as for `trsm`, and apply to both of the two solves.
///
/// Returns the plan of the first solve, with the predicted costs of both and the worse of their verdicts.
/// Throws InvalidArgument, SingularMatrix or OutOfMemory on every rank, and then leaves B as it was.
template <DistributedMatrix View, WritableMatrix B, Kernels<detail::ValueOf<B>> K = PackedKernels>
  requires MatrixLike<View, B>
Report potrs(const Triangle<View>& l, B&& b, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Potrs<detail::ValueOf<B>>{}, options, kernels,
                      detail::Argument("L", l.matrix.view(), detail::structure_of(l)),
                      detail::Argument("B", b.view()));
}

}  // namespace catrsm
