#pragma once

#include <catrsm/driver/arguments.hpp>
#include <catrsm/driver/invert.hpp>
#include <catrsm/driver/report.hpp>
#include <catrsm/kernels/eigen_kernels.hpp>
#include <catrsm/matrix/triangle.hpp>

namespace catrsm {

/// A := A⁻¹, by recursive halving, or by substitution if the options or the guard ask for that. Substitution
/// plans its own cube and block, and Algorithm::iterative means halving too.
///
/// Collective over the grid. Throws InvalidArgument, SingularMatrix or OutOfMemory on every rank, and then
/// leaves A as it was.
template <WritableMatrix View, Kernels<detail::ValueOf<View>> K = EigenKernels>
Report trtri(const Triangle<View>& a, const Options& options = {}, const K& kernels = {}) {
  detail::Agreement agreement("trtri");
  detail::check_operand(agreement, "A", a.matrix);
  detail::check_square(agreement, a);
  detail::check_options(agreement, options, a.matrix);
  detail::check_diagonal(agreement, a);
  if (!detail::settle(agreement, a.matrix.grid())) return {};
  const Report report =
      detail::run_trtri<detail::ValueOf<View>>(a.matrix.grid(), kernels, options, {detail::entries_of(a)});
  return detail::with_agreement(report, a.matrix.grid(), options);
}

}  // namespace catrsm
