#pragma once

// The inverse of a triangle.

#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/trtri_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {

/// Overwrites a triangle A with its inverse X. The residual that it keeps small is A·X − I.
///
/// It inverts the two halves of A recursively, and takes Algorithm::iterative to mean the same. If the
/// options or the guard ask for substitution, it solves A·X = I instead, and ignores the options' cube and
/// block. Algorithm::automatic also does that if the recursion does not fit the workspace limit. All the
/// ranks of the grid must make the call. `options` and `kernels` are as for `trsm`.
///
/// Returns the plan that ran and the guard's verdict. Throws InvalidArgument, SingularMatrix or OutOfMemory
/// on every rank, and then leaves A as it was.
template <WritableMatrix View, Kernels<detail::ValueOf<View>> K = PackedKernels>
Report trtri(const Triangle<View>& a, const Options& options = {}, const K& kernels = {}) {
  return detail::call(detail::Trtri<detail::ValueOf<View>>{}, options, kernels,
                      detail::Argument("A", a.matrix.view(), detail::structure_of(a)));
}

}  // namespace catrsm
