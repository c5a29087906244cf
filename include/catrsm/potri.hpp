#pragma once

// The inverse of a matrix, from its Cholesky factor.

#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/potri_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {

/// Overwrites `l`, the Cholesky factor of A as `potrf` gives it, with the same triangle of A⁻¹. The factor
/// may be lower or upper, but cannot have a unit diagonal.
///
/// All the ranks of the grid must make the call. `options` and `kernels` are as for `trtri`.
///
/// Returns the plan and the verdict of the factor's inversion, with the predicted costs of the whole call.
/// Throws InvalidArgument, SingularMatrix or OutOfMemory on every rank, and then leaves the factor as it
/// was.
template <WritableMatrix View, Kernels<detail::ValueOf<View>> K = PackedKernels>
Report potri(const Triangle<View>& l, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Potri<detail::ValueOf<View>>{}, options, kernels,
                      detail::Argument("L", l.matrix.view(), detail::structure_of(l)));
}

}  // namespace catrsm
