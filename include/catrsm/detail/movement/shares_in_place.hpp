#pragma once

// The case in which a collective can work on a piece's own memory, with no packing.
//
// If a dense piece is stored by columns, and each share is a set of whole, adjacent columns, then the piece
// already is an array of shares that lie one after another. The same holds for rows in a piece that is
// stored by rows.

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/share_order.hpp>
#include <catrsm/detail/movement/shares.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <numeric>
#include <optional>
#include <vector>

namespace catrsm::detail {

/// Returns whether `scattered` divides the entries of a column of a piece of `face` among several shares.
inline bool cuts_columns(const Partition& face, const Partition& scattered) {
  return scattered.rows.parts() > face.rows.parts() && !scattered.rows.is_in_one_part();
}

/// Returns how the shares lie in this rank's piece of a full matrix, when that is stored densely in
/// `order`. Returns nothing if some share is not contiguous, or if the piece is empty. All the ranks of a
/// replica group get the same answer, but other groups may get another.
inline std::optional<ShareArray> shares_in_place(const Distribution& face, const Partition& scattered,
                                                 MemoryOrder order) {
  if (face.local_rows() == 0 || face.local_cols() == 0) return std::nullopt;

  // A line is a column of the piece, or a row if it is stored by rows.
  const bool by_rows = order == MemoryOrder::by_rows;
  const bool cuts_lines =
      by_rows ? cuts_columns(face.transposed(), scattered.transposed()) : cuts_columns(face, scattered);
  if (cuts_lines) return std::nullopt;
  const Index line_length = by_rows ? face.local_cols() : face.local_rows();

  const int layers = face.rank_map.layers();
  const Shares shares(face, scattered, Structure{});
  constexpr Index before_all_lines = -1;  // This sorts the empty shares first.
  std::vector<Index> first_lines(layers, before_all_lines);
  std::vector<Index> sizes(layers);
  for (int layer = 0; layer < layers; ++layer) {
    const Patch share = shares.of_layer(layer);
    sizes[layer] = share.size();
    if (sizes[layer] == 0) continue;
    const Runs& lines = by_rows ? *share.rows : *share.cols;
    const Range spanned{lines.front().here, lines.back().here + lines.back().length};
    const bool is_contiguous = sizes[layer] == line_length * spanned.size();
    if (!is_contiguous) return std::nullopt;
    first_lines[layer] = spanned.begin;
  }

  // The memory fixes the order of the shares, but the empty ones can go wherever they balance it best.
  std::vector<int> in_memory_order(layers);
  std::iota(in_memory_order.begin(), in_memory_order.end(), 0);
  sort_by(in_memory_order, [&](int layer) { return first_lines[layer]; });
  const Index empty_count = std::ranges::count(sizes, 0);
  return share_array_in_order(face.rank_map, with_empty_layers_spread(in_memory_order, empty_count), sizes);
}

/// Returns a full matrix on `scattered` that uses the memory of `array`. This rank's piece of the result
/// starts `offset` entries into this rank's piece of `array`.
template <class T>
Distributed<T> scattered_view(const Distributed<T>& array, Index offset, const Distribution& scattered) {
  const Index rows = scattered.local_rows();
  const Index cols = scattered.local_cols();
  CATRSM_EXPECTS(offset >= 0 && offset + rows * cols <= array.local.rows() * array.local.cols());
  T* const share = detail::advance(array.local.stored.data, offset);
  return {scattered, LocalMatrix<T>::dense(share, rows, cols, array.local.order()), {}, array.storage};
}

}  // namespace catrsm::detail
