#pragma once

#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace catrsm::detail {

/// Whether a zero times α·B is sure to be zero, so that zeros may be written out where a triangle has
/// nothing. It looks at the bits, which is quick, sets off no trap, and works under -ffast-math.
template <class T>
bool can_meet_zeros([[maybe_unused]] const LocalMatrix<T>& b, [[maybe_unused]] const T& alpha) {
  if constexpr (BlasScalar<T>) {
    using Real = typename RealOf<T>::type;
    using Bits = std::conditional_t<sizeof(Real) == sizeof(std::int32_t), std::int32_t, std::int64_t>;
    // These grow as the logarithm of the magnitude does.
    const auto size = [](Real x) { return std::bit_cast<Bits>(x) & std::numeric_limits<Bits>::max(); };
    const Bits largest = size(std::numeric_limits<Real>::max() / 4);
    const Bits factor = std::max({size(1), size(std::real(alpha)), size(std::imag(alpha))});
    const Bits most = largest - (factor - size(1));
    Bits margins = largest - factor;
    for_each_entry(b, [&](const T& entry) {
      margins |= most - size(std::real(entry));
      if constexpr (!std::is_same_v<T, Real>) margins |= most - size(entry.imag());
    });
    return margins >= 0;
  } else {
    return BlasScalar<Actual<T>>;
  }
}

/// The same for the entries that a triangle stores.
template <class T>
bool can_meet_zeros(const LocalMatrix<T>& a, Structure structure) {
  if (a.row_major) return can_meet_zeros(a.transposed(), structure.transposed());
  for (Index j = 0; j < a.cols(); ++j) {
    if (!can_meet_zeros(a.block(structure.stored(j, {0, a.rows()}), {j, j + 1}), T(1))) return false;
  }
  return true;
}

}  // namespace catrsm::detail
