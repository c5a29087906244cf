#pragma once

// How long a scalar's multiply-add takes, relative to that of a double in a gemm.
//
// It is estimated, and never timed, because all the ranks must find the same plan.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/core/binary_number.hpp>
#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/detail/local/sliced/slice_costs.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <type_traits>

namespace catrsm::detail {

template <Sliceable T>
Index working_digits() {
  using Real = typename RealOf<T>::type;
  if constexpr (HasRunTimePrecision<T>) {
    return working_precision<T>();
  } else {
    return BinaryFormat<Real>::digits(Real(0));
  }
}

template <class T>
Amount cost_of_multiply_add() {
  using Real = typename RealOf<T>::type;
  constexpr Index real_products = parts_of<T> * parts_of<T>;
  if constexpr (Sliceable<T>) {
    // As a rule of thumb, cutting and joining take as long as the products of slices do.
    const Index digits = working_digits<T>();
    return real_products * std::min(2 * slice_products(usual_slices(digits)),
                                    cost_in_loops<Real>(ceil_div(digits, limb_bits)));
  } else if constexpr (HasOwnCost<T>) {
    return ScalarTraits<T>::cost;
  } else if constexpr (HasOwnCost<Real> || !std::is_trivially_copyable_v<T>) {
    return real_products * cost_in_loops<Real>(bytes_of<T>() / parts_of<T> / Index{sizeof(Limb)});
  } else {
    // The cost is taken to grow with the size. A complex multiply-add costs four real ones, but its size
    // accounts for only a factor of 2.
    constexpr int slowdown_if_complex = is_self_conjugate<T> ? 1 : 2;
    constexpr int slowdown_without_simd = BlasScalar<T> ? 1 : 8;
    return Amount(bytes_of<T>() * slowdown_if_complex * slowdown_without_simd) / word_bytes;
  }
}

}  // namespace catrsm::detail
