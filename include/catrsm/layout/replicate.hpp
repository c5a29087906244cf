#pragma once

// Making copies of a matrix across a cube, and summing them back: the paper's transposes with the
// allgather that follows, or with the reduce-scatter that comes before.

#include <catrsm/comm/group.hpp>
#include <catrsm/core/buffer.hpp>
#include <catrsm/layout/distributed.hpp>
#include <catrsm/layout/move.hpp>
#include <catrsm/layout/shares.hpp>

#include <vector>

namespace catrsm::detail {

template <class T>
void pack_whole(const Distributed<T>& a, T* message) {
  if (a.local.empty()) return;
  const Runs rows = own_runs(a.distribution.rows, a.placement().my_row());
  const Runs cols = own_runs(a.distribution.cols, a.placement().my_col());
  pack(a.local, {&rows, &cols, a.shape}, message);
}

/// Each source on its face, in one move and one allgather. The faces have one placement.
template <class T, class Net>
Batch<T> replicate(const Net& net, const Batch<T>& sources, const std::vector<Distribution>& faces) {
  if (sources.empty()) return {};
  const Placement& placement = faces.front().placement;
  Batch<T> scattered;
  for (std::size_t i = 0; i < sources.size(); ++i) {
    const Distribution shared_out = faces[i].scattered_like(sources[i].distribution);
    scattered.push_back(sources[i].lies_on(shared_out) ? sources[i] : sources[i].room_on(shared_out));
  }
  detail::move(net, sources, scattered);
  if (placement.copies() == 1) return scattered;

  std::vector<Shares> shares;
  for (std::size_t i = 0; placement.has_me() && i < sources.size(); ++i) {
    shares.emplace_back(faces[i], scattered[i].distribution, sources[i].shape);
  }
  const Pieces pieces = pieces_of(shares, placement.copies());
  const Buffer<T> all(pieces.total());
  if (placement.has_me()) {
    T* next = detail::advance(all.data(), pieces.offset(placement.my_copy()));
    for (std::size_t i = 0; i < shares.size(); ++i) {
      pack_whole(scattered[i], next);
      next = detail::advance(next, shares[i].of(placement.my_copy()).size());
    }
    scattered.clear();
    net.collectives.allgather(net.comm, placement.fibre(), all.span(), pieces);
  }

  Batch<T> copies;
  for (std::size_t i = 0; i < sources.size(); ++i) copies.push_back(sources[i].room_on(faces[i]));
  const T* next = all.data();
  for (int copy = 0; copy < placement.copies(); ++copy) {
    for (std::size_t i = 0; i < shares.size(); ++i) {
      const Patch patch = shares[i].of(copy);
      unpack(next, sources[i].local.row_major, patch, copies[i].local, Combine::replace);
      next = detail::advance(next, patch.size());
    }
  }
  return copies;
}

/// The matrix on a face: itself if it lies there already.
template <class T, class Net>
Distributed<T> replicate(const Net& net, const Distributed<T>& source, const Distribution& face) {
  if (source.lies_on(face)) return source;
  if (face.placement.copies() > 1) {
    const Distributed<T> copy = source.room_on(face);
    if (const auto array = in_place(copy, face.scattered_like(source.distribution))) {
      detail::move(net, source, array->mine);
      net.collectives.allgather(net.comm, array->holders, array->entries, array->pieces);
      return copy;
    }
  }
  return replicate(net, Batch<T>{source}, {face}).front();
}

/// Where the holders of a face can each add up their own terms of `target`: zeros, or the target itself
/// if it lies there already.
template <class T>
Distributed<T> partial_sums(const Distributed<T>& target, const Distribution& face) {
  return target.lies_on(face) ? target : target.zeros_on(face);
}

/// Adds partial sums to their target, in one reduce-scatter and one move. It uses them up.
template <class T, class Net>
void reduce(const Net& net, const Distributed<T>& sums, const Distributed<T>& target) {
  const Placement& placement = sums.placement();
  if (placement.copies() == 1) return detail::move(net, sums, target, Combine::add);

  const Distribution scattered = sums.distribution.scattered_like(target.distribution);
  if (const auto array = in_place(sums, scattered)) {
    net.collectives.reduce_scatter(net.comm, array->holders, array->entries, array->pieces);
    return detail::move(net, array->mine, target, Combine::add);
  }
  std::vector<Shares> shares;
  if (placement.has_me()) shares.emplace_back(sums.distribution, scattered, Shape{});
  const Pieces pieces = pieces_of(shares, placement.copies());
  const auto all = std::make_shared<const Buffer<T>>(pieces.total());
  const auto share = [&](int copy) { return detail::advance(all->data(), pieces.offset(copy)); };
  if (placement.has_me()) {
    for (int copy = 0; copy < placement.copies(); ++copy) pack(sums.local, shares[0].of(copy), share(copy));
    net.collectives.reduce_scatter(net.comm, placement.fibre(), all->span(), pieces);
  }
  const auto mine = Local<T>::dense(placement.has_me() ? share(placement.my_copy()) : nullptr,
                                    scattered.local_rows(), scattered.local_cols(), sums.local.row_major);
  detail::move(net, Distributed<T>{scattered, mine, {}, all}, target, Combine::add);
}

}  // namespace catrsm::detail
