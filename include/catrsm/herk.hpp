#pragma once

// The Hermitian and the symmetric rank-k update of a triangle.

#include <catrsm/detail/driver/call.hpp>
#include <catrsm/detail/driver/routines/rank_update_routine.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>
#include <catrsm/triangle.hpp>

namespace catrsm {

/// Computes C := α·A·Aᴴ + β·C on one triangle of C, in half of gemm's flops. α and β are real. For Aᴴ·A, pass
/// `adjoint(A)`.
///
/// If α is 0, A is not read. If β is 0, C is not read. As in the BLAS, C's diagonal comes out real, unless
/// the call changes nothing. A and C must be on the same grid, and all its ranks must make the call. C must
/// not overlap A, and cannot have a unit diagonal. `options` and `kernels` are as for `trsm`.
///
/// Returns the plan that ran. Throws InvalidArgument or OutOfMemory on every rank, and then leaves C as it
/// was.
template <DistributedMatrix A, WritableMatrix View, Kernels<detail::ValueOf<View>> K = PackedKernels>
  requires MatrixLike<A, View>
Report herk(const detail::RealIn<View>& alpha, const A& a, const detail::RealIn<View>& beta,
            const Triangle<View>& c, const Options& options = {}, const K& kernels = {}) {
  using T = detail::ValueOf<View>;
  return detail::call(detail::RankUpdate<T, detail::Symmetry::hermitian>{{}, T(alpha), T(beta)}, options,
                      kernels, detail::Argument("A", a.view()),
                      detail::Argument("C", c.matrix.view(), detail::structure_of(c)));
}

/// Computes C := α·A·Aᵀ + β·C on one triangle of C, for any α and β. It has the same rules as `herk`, and
/// throws what that does, but it does not make the diagonal real.
template <DistributedMatrix A, WritableMatrix View, Kernels<detail::ValueOf<View>> K = PackedKernels>
  requires MatrixLike<A, View>
Report syrk(const detail::ValueOf<View>& alpha, const A& a, const detail::ValueOf<View>& beta,
            const Triangle<View>& c, const Options& options = {}, const K& kernels = {}) {
  using T = detail::ValueOf<View>;
  return detail::call(detail::RankUpdate<T, detail::Symmetry::symmetric>{{}, alpha, beta}, options, kernels,
                      detail::Argument("A", a.view()),
                      detail::Argument("C", c.matrix.view(), detail::structure_of(c)));
}

}  // namespace catrsm
