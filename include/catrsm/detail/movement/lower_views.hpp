#pragma once

// Views that turn an upper triangle into a lower one, so that an algorithm is written for the lower case
// alone. They copy nothing.

#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>

namespace catrsm::detail {

/// Returns A if it is a lower triangle, and Aᵀ if it is an upper one.
///
/// If A is the upper triangle of a Hermitian H, then Aᵀ is the lower triangle of conj(H). An algorithm that
/// overwrites that with the Cholesky factor L of conj(H) leaves U = Lᵀ in A, and H = Uᴴ·U as wanted.
template <class T>
Distributed<T> as_lower(const Distributed<T>& a) {
  return a.structure.kind == Structure::upper ? a.transposed() : a;
}

/// Returns the L of H = L·Lᴴ, given either L itself or the upper Cholesky factor U = Lᴴ.
template <class T>
Distributed<T> lower_factor(const Distributed<T>& factor) {
  return factor.structure.kind == Structure::upper ? factor.adjoint() : factor;
}

}  // namespace catrsm::detail
