#pragma once

// The condition estimate of a triangle.

#include <catrsm/detail/algorithms/norm_estimate.hpp>
#include <catrsm/detail/algorithms/norms.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/comparisons.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/simple_call.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/grid_groups.hpp>
#include <catrsm/error.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/norm_kind.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/triangle.hpp>
#include <catrsm/trsm.hpp>

#include <cmath>

namespace catrsm {

/// Returns an estimate of 1/(‖A‖·‖A⁻¹‖), in the norm `kind`, which must be Norm::one or Norm::infinity.
///
/// As in LAPACK's trcon, it solves with A or Aᴴ for one right-hand side, about five times and at most ten.
/// Those calls of `trsm` get the `options` and `kernels`. Up to rounding, the estimate is never too small.
/// It is 0 if A is singular, or so nearly singular that a solve overflows. It is NaN if an entry is, and 1
/// if A is empty.
///
/// All the ranks of the grid must make the call, and all get the same bits. A rank outside the grid gets 1.
/// Throws InvalidArgument or OutOfMemory on every rank.
template <DistributedMatrix View, Kernels<detail::ValueOf<View>> K = PackedKernels>
  requires detail::HasRealMultiples<detail::ValueOf<View>>
detail::Magnitude<detail::ValueOf<View>> rcond(const Triangle<View>& a, Norm kind = Norm::one,
                                               const Options& options = {}, const K& kernels = {}) {
  using T = detail::ValueOf<View>;
  using Real = detail::Magnitude<T>;
  using Wide = detail::WideMagnitude<T>;
  const auto& grid = a.matrix.grid();
  detail::Agreement agreement("rcond");
  agreement.require(kind == Norm::one || kind == Norm::infinity, "the norm must be one or infinity");
  agreement.require_same_on_all_ranks(kind);
  detail::check_options(agreement, options, grid.rows() * grid.cols());
  const auto entries = detail::agree_on(agreement, a);
  if (!entries || entries->empty()) return Real(1);

  // An overflow here only means that the answer is 0, so it must not trap.
  const detail::QuietArithmetic quiet;
  const auto context = detail::context_for(a);

  // ‖A‖ = headroom·scaled_norm. The headroom is 1 unless the norm overflows. Then it is a power of two of at
  // least 2n, which is enough for any sum of n magnitudes.
  Wide headroom(1);
  Wide scaled_norm = detail::matrix_norm(context, *entries, kind);
  if (detail::is_nan(scaled_norm)) return static_cast<Real>(scaled_norm);
  if (!detail::is_finite_magnitude(scaled_norm)) {
    headroom = static_cast<Wide>(std::ldexp(2.0, detail::ceil_log2(entries->rows())));
    scaled_norm = detail::matrix_norm(context, *entries, kind, {T{static_cast<Real>(headroom)}});
    if (!detail::is_finite_magnitude(scaled_norm)) return Real(0);
  }

  const auto column = detail::Distributed<T>::allocate(
      entries->distribution.block({0, entries->rows()}, {0, 1}), entries->local.order());
  const auto x = detail::valid_view<T>(grid, column);
  // The estimator finds a one-norm, and ‖A⁻¹‖∞ = ‖A⁻ᴴ‖₁.
  const auto solve = [&](detail::ProductWith product) {
    const bool wants_adjoint = product == detail::ProductWith::adjoint;
    if (wants_adjoint == (kind == Norm::one)) {
      catrsm::trsm(catrsm::adjoint(a), x, options, kernels);
    } else {
      catrsm::trsm(a, x, options, kernels);
    }
  };
  // With right-hand sides of about √‖A‖, both the answers and their products with A stay in range. Their
  // scale, `unit`, is a power of two. So if A is multiplied by a power of two, no rounding changes, and the
  // estimator takes the same branches.
  const Wide unit = detail::scale_for_squares(detail::sqrt_of_magnitude(scaled_norm));
  try {
    const Wide unit_times_inverse_norm = detail::estimate_one_norm(context, column, unit, solve);
    const Wide mine = detail::is_finite_magnitude(unit_times_inverse_norm)
                          ? Wide(unit / scaled_norm / unit_times_inverse_norm / headroom)
                          : Wide(0);
    return static_cast<Real>(
        detail::rounded_alike<T>(context, detail::whole_grid(entries->rank_map()), {mine}).front());
  } catch (const SingularMatrix&) {
    return Real(0);
  }
}

}  // namespace catrsm
