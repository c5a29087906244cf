// Triangles that are written to, and the Hermitian matrices that they stand for.
#pragma once

#include <catrsm/core/square_root.hpp>
#include <catrsm/movement/replicate.hpp>

namespace catrsm::detail {

/// The transpose of an upper triangle is the lower one of the conjugate, so one algorithm serves both.
template <class T>
Distributed<T> as_lower(const Distributed<T>& a) {
  return a.shape.kind == Shape::upper ? a.transposed() : a;
}

/// The L of L·Lᴴ, from either triangle of a Cholesky factorization.
template <class T>
Distributed<T> lower_factor(const Distributed<T>& factor) {
  return factor.shape.kind == Shape::upper ? factor.adjoint() : factor;
}

/// `scale`, for the entries that a triangle stores.
template <class T>
void scale_stored([[maybe_unused]] const Distributed<T>& a, [[maybe_unused]] const T& alpha) {
  if constexpr (!is_dry<T>) {
    if (is_just(alpha, 1)) return;
    for_each_stored_line(a, [&](T* entries, Range along, Index) {
      detail::scale(Local<T>::dense(entries + along.begin, along.size(), 1), alpha);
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
template <class T, class Net>
Distributed<T> hermitian(const Net& net, const Distributed<T>& a) {
  Distributed<T> whole = a.room_on(a.distribution).shaped({});
  copy_in_common(a, whole);
  detail::move(net, a.shaped({a.shape.kind, true}).adjoint(), whole);
  make_diagonal_real(whole);
  return whole;
}

/// `reduce`, for the entries that `sums` stores.
template <class T, class Net>
void reduce_triangle(const Net& net, const Distributed<T>& sums, const Distributed<T>& target) {
  const Placement& placement = sums.placement();
  if (placement.layers() == 1) return detail::move(net, sums, target, Combine::add);
  const Distributed<T> share = sums.room_on(sums.distribution.scattered_like(target.distribution));
  if (placement.has_me()) {
    const List shares{Shares(sums.distribution, share.distribution, sums.shape)};
    const std::vector<Index> sizes = sizes_of(shares, placement.layers());
    const std::vector<int> order = seeded(sizes);
    const auto [holders, pieces] = in_order(placement, order, sizes);
    const Buffer<T> all(pieces.total());
    for (int member = 0; member < holders.size(); ++member)
      pack(sums.local, shares[0].of(order[member]), detail::advance(all.data(), pieces.offset(member)));
    net.collectives.reduce_scatter(net.comm_for_collectives(), holders, all.span(), pieces);
    unpack<T>(detail::advance(all.data(), pieces.offset(holders.me())), sums.local.row_major,
              WholePiece(share).patch(), share.local, Combine::replace);
  }
  detail::move(net, share, target, Combine::add);
}

/// As `reduce_cost`, where `fill` of the face is stored.
inline Estimate reduce_triangle_cost(const CostModel& model, const Partition& face, int layers,
                                     const Partition& target, std::optional<Path> path, Amount fill) {
  const Partition shares = face.split_like(target, layers);
  const Amount share = entries(shares) * std::max(fill, triangle_fill(shares));
  Estimate cost = allgather_cost(model, layers, fill * entries(face), share, true);
  const Amount additions = cost.words / model.words(1) + fill * entries(target);
  cost +=
      Estimate{0, 0, additions, model.copy(2 * additions + (layers > 1 ? fill * entries(face) : 0)).seconds};
  if (path) cost += move_cost(model, shares, target, *path, fill);
  cost.bytes = 2 * piece_bytes(model, face) + piece_bytes(model, shares) + piece_bytes(model, target);
  return cost;
}

}  // namespace catrsm::detail
