// catrsm's own triangular work starts no thread. So if a BLAS has several, its own is the faster.
#pragma once

#include <catrsm/core/floating_point_environment.hpp>
#include <catrsm/kernels/finite.hpp>
#include <catrsm/kernels/local_product.hpp>
#include <catrsm/kernels/small_triangle.hpp>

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
bool has_safe_reciprocals(const Local<T>& a) {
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
bool apply_with_threads([[maybe_unused]] const Kernels& ordered, [[maybe_unused]] const Local<T>& a,
                        [[maybe_unused]] Shape shape, [[maybe_unused]] const Local<T>& b) {
  if constexpr (requires(const BlasTriangle<T>& call) { ordered.kernels.apply_triangle(action, call); }) {
    constexpr Index least_side = 64;
    const Local<T> seen = b.row_major ? a.transposed() : a;
    if (std::min(b.rows(), b.cols()) < least_side || lacks_op(seen) || !ordered.kernels.has_threads())
      return false;
    // The BLAS's threads still have the traps that are off on this one, and no one can tell if a solve will
    // overflow.
    if (QuietArithmetic::suspended_traps() != 0) return false;
    if (action == Action::solve ? !shape.unit && !has_safe_reciprocals(a) : !can_meet_zeros(b, T(1)))
      return false;
    const bool lower = (shape.kind == Shape::lower) != a.row_major;
    ordered.kernels.apply_triangle(
        action, BlasTriangle<T>{!b.row_major, lower, op_of(seen), shape.unit, a.stored, b.stored});
    return true;
  }
  return false;
}

}  // namespace catrsm::detail
