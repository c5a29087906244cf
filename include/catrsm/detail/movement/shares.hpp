#pragma once

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <iterator>
#include <numeric>
#include <optional>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The shares into which this rank's piece is cut among the holders of its layers. A patch's `here` is in
/// the piece, and its `there` in the share.
class Shares {
 public:
  Shares(const Distribution& copied, const Partition& shares, Structure structure)
      : rows_(cut(copied.rows, copied.rank_map.my_row(), shares.rows)),
        cols_(cut(copied.cols, copied.rank_map.my_col(), shares.cols)),
        structure_(structure) {}

  Patch of(int layer) const {
    return {&rows_[layer / cols_.size()], &cols_[layer % cols_.size()], structure_};
  }

 private:
  static List<Runs> cut(const IndexDistribution& coarse, int part, const IndexDistribution& fine) {
    List<Runs> runs(fine.parts() / coarse.parts());
    for_each_run(coarse, part, fine,
                 [&](int share, const Run& run) { runs[share / coarse.parts()].push_back(run); });
    return runs;
  }

  List<Runs> rows_;
  List<Runs> cols_;
  Structure structure_;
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

inline SharedArray in_order(const RankMap& rank_map, const std::vector<int>& layers,
                            const std::vector<Index>& sizes) {
  std::vector<int> ranks;
  std::vector<Index> ordered;
  for (const int layer : layers) {
    ranks.push_back(rank_map.rank(rank_map.my_row(), rank_map.my_col(), layer));
    ordered.push_back(sizes[layer]);
  }
  return {{std::move(ranks), rank_map.my_rank()}, Pieces(ordered)};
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

  const RankMap& rank_map = copied.rank_map;
  const Index line = row_major ? copied.local_cols() : copied.local_rows();
  const Shares shares(copied, scattered, {});
  std::vector<Index> starts(rank_map.layers());
  std::vector<Index> sizes(rank_map.layers());
  std::vector<int> order(rank_map.layers());
  for (int layer = 0; layer < rank_map.layers(); ++layer) {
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
  return in_order(rank_map, spaced_out(order, std::ranges::count(sizes, 0)), sizes);
}

/// The scattered matrix whose share on this rank starts at `offset` in the array of a collective.
template <class T>
Distributed<T> share_in(const Distributed<T>& array, Index offset, const Distribution& scattered) {
  return {scattered,
          LocalMatrix<T>::dense(detail::advance(array.local.stored.data, offset), scattered.local_rows(),
                                scattered.local_cols(), array.local.order()),
          {},
          array.storage};
}

}  // namespace catrsm::detail
