#pragma once

// The order in which a product adds up the terms of each entry, which affects how the entry is rounded.
//
// Substitution with a lower triangle meets the terms of a row from left to right, and with an upper triangle
// from right to left. If the products inside a solve do likewise, then an upper solve is the mirror image of
// a lower one, and a partial sum overflows in the one only where it would in the other.

#include <catrsm/detail/local/structure.hpp>

namespace catrsm::detail {

/// Says whether the sum of A(i, k)·B(k, j) is taken with k increasing or with k decreasing.
enum class SummationOrder { forwards, backwards };

/// Returns the order in which substitution meets the terms of a row of such a matrix.
inline SummationOrder order_for(Structure structure) {
  return structure.kind == Structure::upper ? SummationOrder::backwards : SummationOrder::forwards;
}

/// This is true of kernels whose `multiply_add` takes an Order after its other arguments. A class of kernels
/// that does so specializes it.
template <class Kernels>
inline constexpr bool takes_order = false;

}  // namespace catrsm::detail
