#pragma once

#include <catrsm/core/sort.hpp>
#include <catrsm/movement/distributed.hpp>

#include <optional>

namespace catrsm::detail {

/// The shares into which this rank's piece is cut among the holders of its layers. A patch's `here` is in
/// the piece, and its `there` in the share.
class Shares {
 public:
  Shares(const Distribution& copied, const Partition& shares, Shape shape)
      : rows_(cut(copied.rows, copied.placement.my_row(), shares.rows)),
        cols_(cut(copied.cols, copied.placement.my_col(), shares.cols)),
        shape_(shape) {}

  Patch of(int layer) const { return {&rows_[layer / cols_.size()], &cols_[layer % cols_.size()], shape_}; }

 private:
  static List<Runs> cut(const Axis& coarse, int part, const Axis& fine) {
    List<Runs> runs(fine.parts() / coarse.parts());
    for_each_run(coarse, part, fine,
                 [&](int share, const Run& run) { runs[share / coarse.parts()].push_back(run); });
    return runs;
  }

  List<Runs> rows_;
  List<Runs> cols_;
  Shape shape_;
};

inline std::vector<Index> sizes_of(const List<Shares>& batch, int layers) {
  std::vector<Index> sizes(layers);
  for (const Shares& shares : batch) {
    for (int layer = 0; layer < layers; ++layer) sizes[layer] += shares.of(layer).size();
  }
  return sizes;
}

/// The layers as a tournament would seed them by size, the largest beside the smallest. Each round of an
/// allgather is then about as long for all, even if the shares are those of a triangle.
inline std::vector<int> seeded(const std::vector<Index>& sizes) {
  const int layers = static_cast<int>(sizes.size());
  std::vector<int> by_size(layers);
  std::iota(by_size.begin(), by_size.end(), 0);
  if (std::ranges::count(sizes, sizes.front()) == layers) return by_size;
  sort_by(by_size, [&](int layer) { return -sizes[layer]; });
  std::vector<int> order;
  const int rounds = ceil_log2(layers);
  for (int place = 0; place < 1 << rounds; ++place) {
    int seed = 0;
    for (int round = 1; round <= rounds; ++round) {
      if ((place >> (rounds - round) & 1) == 1) seed = (1 << round) - 1 - seed;
    }
    if (seed < layers) order.push_back(by_size[seed]);
  }
  return order;
}

/// The same order, but with its first `empty` layers spread evenly among the others, for the same reason.
inline std::vector<int> spaced_out(const std::vector<int>& order, Index empty) {
  const Index layers = std::ssize(order);
  std::vector<int> spaced;
  for (Index place = 0; place < layers; ++place) {
    const Index before = place * empty / layers;
    spaced.push_back(order[(place + 1) * empty / layers > before ? before : empty + place - before]);
  }
  return spaced;
}

/// The array of a collective, with the holders' shares in some order.
struct SharedArray {
  Group holders;
  Pieces pieces;
};

inline SharedArray in_order(const Placement& placement, const std::vector<int>& layers,
                            const std::vector<Index>& sizes) {
  std::vector<int> ranks;
  std::vector<Index> ordered;
  for (const int layer : layers) {
    ranks.push_back(placement.rank(placement.my_row(), placement.my_col(), layer));
    ordered.push_back(sizes[layer]);
  }
  return {{std::move(ranks), placement.my_rank()}, Pieces(ordered)};
}

/// With this many, it is quicker to transpose one share on its way in than to unpack them all.
inline constexpr int fewest_layers_to_transpose = 4;

inline bool cuts_columns(const Partition& copied, const Partition& scattered) {
  return scattered.rows.parts() > copied.rows.parts() && !scattered.rows.is_in_one_part();
}

/// This rank's piece as such an array, if each share is one stretch of its memory when it is stored densely.
/// All its holders find the same.
inline std::optional<SharedArray> shares_in_place(const Distribution& copied, const Partition& scattered,
                                                  bool row_major) {
  if (copied.local_rows() == 0 || copied.local_cols() == 0) return std::nullopt;
  if (row_major ? cuts_columns(copied.transposed(), scattered.transposed()) : cuts_columns(copied, scattered))
    return std::nullopt;

  const Placement& placement = copied.placement;
  const Index line = row_major ? copied.local_cols() : copied.local_rows();
  const Shares shares(copied, scattered, {});
  std::vector<Index> starts(placement.layers());
  std::vector<Index> sizes(placement.layers());
  std::vector<int> order(placement.layers());
  for (int layer = 0; layer < placement.layers(); ++layer) {
    const Patch share = row_major ? shares.of(layer).transposed() : shares.of(layer);
    const Runs& lines = *share.cols;
    const Index size = share.size();
    const Index first = size == 0 ? 0 : lines.front().here;
    if (size > 0 && size != line * (lines.back().here + lines.back().length - first)) return std::nullopt;
    starts[layer] = first;
    sizes[layer] = size;
    order[layer] = layer;
  }
  sort_by(order, [&](int layer) { return sizes[layer] == 0 ? -1 : starts[layer]; });
  return in_order(placement, spaced_out(order, std::ranges::count(sizes, 0)), sizes);
}

/// Whether that is sure to be so on every rank, for a matrix that is stored by columns.
inline bool are_shares_in_place(const Partition& copied, const Partition& scattered) {
  return !cuts_columns(copied, scattered) && scattered.cols.size() <= scattered.cols.period();
}

/// The scattered matrix whose share on this rank starts at `offset` in the array of a collective.
template <class T>
Distributed<T> share_in(const Distributed<T>& array, Index offset, const Distribution& scattered) {
  return {scattered,
          Local<T>::dense(detail::advance(array.local.stored.data, offset), scattered.local_rows(),
                          scattered.local_cols(), array.local.row_major),
          {},
          array.storage};
}

}  // namespace catrsm::detail
