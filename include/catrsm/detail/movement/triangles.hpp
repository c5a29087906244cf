// Triangles that are written to, and the Hermitian matrices that they stand for.
#pragma once

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/move.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/shares.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>
#include <vector>

namespace catrsm::detail {

/// The transpose of an upper triangle is the lower one of the conjugate, so one algorithm serves both.
template <class T>
Distributed<T> as_lower(const Distributed<T>& a) {
  return a.structure.kind == Structure::upper ? a.transposed() : a;
}

/// The L of L·Lᴴ, from either triangle of a Cholesky factorization.
template <class T>
Distributed<T> lower_factor(const Distributed<T>& factor) {
  return factor.structure.kind == Structure::upper ? factor.adjoint() : factor;
}

/// `scale`, for the entries that a triangle stores.
template <class T>
void scale_stored([[maybe_unused]] const Distributed<T>& a, [[maybe_unused]] const T& alpha) {
  if constexpr (!is_dry<T>) {
    if (is_just(alpha, 1)) return;
    for_each_stored_line(a, [&](T* entries, Range along, Index) {
      detail::scale(LocalMatrix<T>::dense(entries + along.begin, along.size(), 1), alpha);
    });
  }
}

/// Whatever the scalar makes of a product with 0.
template <class T>
void clear_stored([[maybe_unused]] const Distributed<T>& a) {
  if constexpr (!is_dry<T>) {
    for_each_stored_line(
        a, [](T* entries, Range along, Index) { std::fill_n(entries + along.begin, along.size(), T(0)); });
  }
}

template <class T>
void make_diagonal_real(const Distributed<T>& a) {
  if constexpr (!is_self_conjugate<T>)
    for_each_on_diagonal(a, [&](Index, Index i, Index j) { a.local(i, j) = real_part(a.local(i, j)); });
}

/// Both triangles of the Hermitian matrix of which A is one.
template <class T, class Context>
Distributed<T> hermitian(const Context& context, const Distributed<T>& a) {
  Distributed<T> whole = a.uninitialized_on(a.distribution).with_structure({});
  copy_local_overlap(a, whole);
  detail::move(context, a.with_structure({a.structure.kind, true}).adjoint(), whole);
  make_diagonal_real(whole);
  return whole;
}

/// `reduce`, for the entries that `sums` stores.
template <class T, class Context>
void reduce_triangle(const Context& context, const Distributed<T>& sums, const Distributed<T>& target) {
  const RankMap& rank_map = sums.rank_map();
  if (rank_map.layers() == 1) return detail::move(context, sums, target, Combine::add);
  const Distributed<T> share = sums.uninitialized_on(sums.distribution.scattered_like(target.distribution));
  if (rank_map.has_me()) {
    const List shares{Shares(sums.distribution, share.distribution, sums.structure)};
    const std::vector<Index> sizes = sizes_of(shares, rank_map.layers());
    const std::vector<int> order = seeded(sizes);
    const auto [holders, pieces] = in_order(rank_map, order, sizes);
    const Buffer<T> all(pieces.total());
    for (int member = 0; member < holders.size(); ++member)
      pack(sums.local, shares[0].of(order[member]), detail::advance(all.data(), pieces.offset(member)));
    context.collectives.reduce_scatter(context.comm_for_collectives(), holders, all.span(), pieces);
    unpack<T>(detail::advance(all.data(), pieces.offset(holders.me())), sums.local.order(),
              WholePiece(share).patch(), share.local, Combine::replace);
  }
  detail::move(context, share, target, Combine::add);
}

}  // namespace catrsm::detail
