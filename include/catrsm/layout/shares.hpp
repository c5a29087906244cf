#pragma once

#include <catrsm/comm/group.hpp>
#include <catrsm/layout/distributed.hpp>
#include <catrsm/layout/mover/patch.hpp>

#include <algorithm>
#include <optional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The shares into which this rank's piece is cut among the holders of its copies. A patch's `here` is in
/// the piece, and its `there` in the share.
class Shares {
 public:
  Shares(const Distribution& copied, const Partition& shares, Shape shape)
      : rows_(cut(copied.rows, copied.placement.my_row(), shares.rows)),
        cols_(cut(copied.cols, copied.placement.my_col(), shares.cols)),
        shape_(shape) {}

  Patch of(int copy) const { return {&rows_[copy / cols_.size()], &cols_[copy % cols_.size()], shape_}; }

 private:
  static std::vector<Runs> cut(const Axis& coarse, int part, const Axis& fine) {
    std::vector<Runs> runs(fine.parts() / coarse.parts());
    for_each_run(coarse, part, fine,
                 [&](int share, const Run& run) { runs[share / coarse.parts()].push_back(run); });
    return runs;
  }

  std::vector<Runs> rows_;
  std::vector<Runs> cols_;
  Shape shape_;
};

inline Pieces pieces_of(const std::vector<Shares>& batch, int copies) {
  std::vector<Index> sizes(copies);
  for (const Shares& shares : batch) {
    for (int copy = 0; copy < copies; ++copy) sizes[copy] += shares.of(copy).size();
  }
  return Pieces(sizes);
}

/// A piece as the array of a collective, with nothing to pack.
template <class T>
struct InPlace {
  Group holders;  ///< in the order of their shares
  Pieces pieces;
  std::span<T> entries;
  Distributed<T> mine;
};

/// Whether each share is made of whole columns, or of whole rows if that is how a piece is stored.
inline bool cuts_between_lines(const Partition& copied, const Partition& shares, bool row_major) {
  return row_major ? shares.cols.parts() == copied.cols.parts() : shares.rows.parts() == copied.rows.parts();
}

/// That array, if every share of this rank's piece is one stretch of memory. All its holders find the same.
template <class T>
std::optional<InPlace<T>> in_place(const Distributed<T>& copied, const Distribution& scattered) {
  const Placement& placement = copied.placement();
  const bool row_major = copied.local.row_major;
  const Local<T> stored = copied.local.as_stored();
  if (copied.shape.kind != Shape::full || stored.empty() || stored.stride != stored.rows ||
      !cuts_between_lines(copied.distribution, scattered, row_major)) {
    return std::nullopt;
  }
  const Shares shares(copied.distribution, scattered, {});
  std::vector<std::pair<Index, int>> starts;
  std::vector<Range> lines;
  for (int copy = 0; copy < placement.copies(); ++copy) {
    const Runs& runs = row_major ? *shares.of(copy).rows : *shares.of(copy).cols;
    lines.push_back(runs.empty() ? Range{} : Range{runs.front().here, runs.back().here + runs.back().length});
    if (lines.back().size() != length_of(runs)) return std::nullopt;
    starts.emplace_back(lines.back().begin, copy);
  }
  std::ranges::sort(starts);
  std::vector<int> ranks;
  std::vector<Index> sizes;
  for (const auto& [start, copy] : starts) {
    ranks.push_back(placement.rank(placement.my_row(), placement.my_col(), copy));
    sizes.push_back(lines[copy].size() * stored.rows);
  }
  const Local<T> mine = stored.block_of_cols(lines[placement.my_copy()]);
  return InPlace<T>{{std::move(ranks), placement.my_rank()},
                    Pieces(sizes),
                    {stored.data, static_cast<std::size_t>(stored.rows * stored.cols)},
                    {scattered, row_major ? mine.transposed() : mine, {}, copied.storage}};
}

}  // namespace catrsm::detail
