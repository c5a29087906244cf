#pragma once

// One rank's terms of a distributed product C += α·A·B. A may be a block of a triangle, and so may C, as it
// is in herk. Nothing here communicates.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/piece_product.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local_steps/piece_indices.hpp>
#include <catrsm/detail/movement/distributed.hpp>

namespace catrsm::detail {

/// Adds α times the product of this rank's pieces of A and B to the entries that it stores of C.
///
/// The pieces must line up, and B must be full.
template <class T, class Kernels>
void multiply_pieces(const LocalContext<Kernels>& context, const T& alpha, const Distributed<T>& a,
                     const Distributed<T>& b, const Distributed<T>& c) {
  CATRSM_EXPECTS(detail::pieces_line_up(a, b, c));
  if (a.local.empty() || c.local.empty()) return;
  CATRSM_EXPECTS(b.structure.kind == Structure::full);
  multiply_add_pieces(context, alpha, IndexedPiece(a).piece(), b.local, IndexedPiece(c).piece());
}

}  // namespace catrsm::detail
