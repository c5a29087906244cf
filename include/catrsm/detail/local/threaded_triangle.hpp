// catrsm's own triangular work starts no thread. So if a BLAS has several, its own is the faster.
#pragma once

#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/local/finite.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_product.hpp>
#include <catrsm/detail/local/small_triangle.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <cmath>

namespace catrsm::detail {

/// The arguments of a BLAS's trsm or trmm.
template <class T>
struct BlasTriangle {
  bool on_the_left;
  bool lower;
  Op op;
  bool unit;
  Block<T> a;
  Block<T> b;
};

/// Whether multiplying by the reciprocals of the diagonal, as a BLAS may, is as safe as dividing.
template <BlasScalar T>
bool has_safe_reciprocals(const LocalMatrix<T>& a) {
  const double least = std::sqrt(std::sqrt(smallest<T>()));
  for (Index i = 0; i < a.rows(); ++i) {
    const double real = std::abs(std::real(a(i, i)));
    const double imaginary = std::abs(std::imag(a(i, i)));
    if (!std::isless(real, 1 / least) || !std::isless(imaginary, 1 / least) || real + imaginary < least)
      return false;
  }
  return true;
}

/// B := A⁻¹·B or A·B, if the kernels have threads for it. Returns whether they did it.
template <Action action, class T, class Kernels>
bool apply_with_threads([[maybe_unused]] const LocalContext<Kernels>& context,
                        [[maybe_unused]] const LocalMatrix<T>& a, [[maybe_unused]] Structure structure,
                        [[maybe_unused]] const LocalMatrix<T>& b) {
  if constexpr (requires(const BlasTriangle<T>& call) { context.kernels.apply_triangle(action, call); }) {
    constexpr Index least_side = 64;
    const LocalMatrix<T> seen = b.row_major ? a.transposed() : a;
    if (std::min(b.rows(), b.cols()) < least_side || lacks_op(seen) || !context.kernels.has_threads())
      return false;
    // The BLAS's threads still have the traps that are off on this one, and no one can tell if a solve will
    // overflow.
    if (QuietArithmetic::suspended_traps() != 0) return false;
    if (action == Action::solve ? !structure.unit && !has_safe_reciprocals(a) : !can_meet_zeros(b, T(1)))
      return false;
    const bool lower = (structure.kind == Structure::lower) != a.row_major;
    context.kernels.apply_triangle(
        action, BlasTriangle<T>{!b.row_major, lower, op_of(seen), structure.unit, a.stored, b.stored});
    return true;
  }
  return false;
}

}  // namespace catrsm::detail
