#pragma once

#include <catrsm/algorithms/norm/estimate.hpp>
#include <catrsm/driver/unplanned.hpp>
#include <catrsm/trsm.hpp>

#include <cmath>

namespace catrsm {

/// An estimate of 1/(‖A‖·‖A⁻¹‖) in the one or the infinity norm, as LAPACK's trcon makes it: from some five
/// solves for one column, which get the options and kernels. Up to rounding it is never too small. It is 0 if
/// A is singular, or so nearly singular that a solve overflows, and NaN if an entry is.
///
/// Collective over the grid, on all of which it is the same; elsewhere it is 1, which alarms nobody. Throws
/// InvalidArgument or OutOfMemory on every rank.
template <DistributedMatrix View, Kernels<detail::ValueOf<View>> K = EigenKernels>
  requires detail::HasRealMultiples<detail::ValueOf<View>>
detail::Magnitude<detail::ValueOf<View>> rcond(const Triangle<View>& a, Norm kind = Norm::one,
                                               const Options& options = {}, const K& kernels = {}) {
  using T = detail::ValueOf<View>;
  using Real = detail::Magnitude<T>;
  const auto& grid = a.matrix.grid();
  detail::Agreement agreement("rcond");
  agreement.require(kind == Norm::one || kind == Norm::infinity, "the norm must be one or infinity");
  agreement.expect_alike(kind);
  detail::check_options(agreement, options, grid.rows() * grid.cols());
  const auto entries = detail::agree_on(agreement, a);
  if (!entries || entries->empty()) return Real(1);

  const detail::QuietArithmetic quiet;
  const auto net = detail::network_for(a);
  using Size = detail::Size<T>;

  // ‖A‖ = headroom·size. The headroom is 1 unless the norm overflows. Then it is a power of two of at least
  // 2n, so that n magnitudes add up to less than the largest part of any entry.
  Size headroom(1);
  Size size = detail::matrix_norm(net, *entries, kind);
  if (detail::is_nan(size)) return static_cast<Real>(size);
  if (!detail::is_finite_size(size)) {
    headroom = static_cast<Size>(std::ldexp(2.0, detail::ceil_log2(entries->rows())));
    size = detail::matrix_norm(net, *entries, kind, {T{static_cast<Real>(headroom)}});
    if (!detail::is_finite_size(size)) return Real(0);
  }

  const auto column = detail::Distributed<T>::allocate(
      entries->distribution.block({0, entries->rows()}, {0, 1}), entries->local.row_major);
  const auto x = detail::Access::make<MatrixView<T, detail::GridOf<View>>>(grid, column, "");
  const auto solve = [&](bool by_adjoint) {
    if (by_adjoint == (kind == Norm::one)) {
      catrsm::trsm(catrsm::adjoint(a), x, options, kernels);
    } else {
      catrsm::trsm(a, x, options, kernels);
    }
  };
  // With right-hand sides of this size, both the answers and their products with A stay in range. It is a
  // power of two, so that scaling A by one changes no rounding, and so no turn that the estimate takes.
  const auto unit = detail::unit_for_squares(detail::root_of_size(size));
  try {
    const auto inverse = detail::estimate_one_norm(net, column, unit, solve);
    const Size mine = detail::is_finite_size(inverse) ? Size(unit / size / inverse / headroom) : Size(0);
    return static_cast<Real>(
        detail::rounded_alike<T>(net, detail::whole_grid(entries->placement()), {mine}).front());
  } catch (const SingularMatrix&) {
    return Real(0);
  }
}

}  // namespace catrsm
