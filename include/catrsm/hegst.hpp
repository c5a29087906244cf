#pragma once

// The reduction of a generalized Hermitian eigenproblem to a standard one.

#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/hegst_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {

/// Reduces the eigenproblem A·x = λ·B·x to a standard one with the same eigenvalues. `a` is one triangle of
/// the Hermitian A, and `l` is the Cholesky factor of B, as `potrf` gives it. The call overwrites `a` with
/// the same triangle of L⁻¹·A·L⁻ᴴ or, for an upper factor U, of U⁻ᴴ·A·U⁻¹.
///
/// Both must be on the same grid, and all its ranks must make the call. `a` must not overlap `l`, and
/// cannot have a unit diagonal. `options` and `kernels` are as for `trsm`.
///
/// Returns the plan of the first solve, with the predicted costs of the whole call and the worst verdict.
/// Throws InvalidArgument, SingularMatrix or OutOfMemory on every rank, and then leaves A as it was.
template <WritableMatrix View, MatrixLike<View> Factor, Kernels<detail::ValueOf<View>> K = PackedKernels>
Report hegst(const Triangle<View>& a, const Triangle<Factor>& l, const Options& options = {},
             const K& kernels = {}) {
  return detail::call(detail::Hegst<detail::ValueOf<View>>{}, options, kernels,
                      detail::Argument("L", l.matrix.view(), detail::structure_of(l)),
                      detail::Argument("A", a.matrix.view(), detail::structure_of(a)));
}

}  // namespace catrsm
