#pragma once

// The sum of two matrices that may lie differently. A is moved to where B lies, unless it is there already,
// and then each rank adds its own entries.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/matrix/memory_overlap.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/scale_stored.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// Computes B := α·A + β·B, on the entries that B stores. If both are triangles, they must be of the same
/// kind.
template <class T, class Context>
void add_scaled(const Context& context, const T& alpha, const Distributed<T>& a, const T& beta,
                const Distributed<T>& b) {
  CATRSM_EXPECTS(a.rows() == b.rows() && a.cols() == b.cols());
  if (allows_quick_return(alpha)) return scale_stored(b, beta);
  // Only the entries that both store need to move.
  const Structure in_both{a.structure.kind == Structure::full ? b.structure.kind : a.structure.kind,
                          a.structure.unit || b.structure.unit};
  const Distributed<T> needed = a.with_structure(in_both);
  // If A overlaps B, it must be copied before B is scaled.
  const Distributed<T> terms = share_memory(a.local, b.local)
                                   ? copy_on(context, needed, b.distribution)
                                   : redistributed(context, needed, b.distribution);
  scale_stored(b, beta);
  if constexpr (!is_dry<T>) {
    with_product_by(alpha, [&](const auto& times_alpha) {
      for_each_stored(terms, [&](const T&, Index i, Index j) {
        b.local(i, j) = b.local(i, j) + times_alpha(terms.local.value(i, j));
      });
    });
    if (a.structure.unit && !b.structure.unit)
      for_each_on_diagonal(b, [&](Index, Index i, Index j) { b.local(i, j) = b.local(i, j) + alpha; });
  }
}

}  // namespace catrsm::detail
