#pragma once

#include <catrsm/cube.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <array>
#include <cstddef>
#include <functional>
#include <memory>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Which rank holds each piece of a matrix, as one rank sees it. A piece is named by its row part, its
/// column part and its layer, and a rank holds one at most.
class RankMap {
 public:
  using Triple = std::array<int, 3>;

  RankMap() = default;
  // Out of line, as those of an Axis are.
  [[gnu::noinline]] RankMap(const RankMap&) = default;
  RankMap(RankMap&&) noexcept = default;
  [[gnu::noinline]] RankMap& operator=(const RankMap&) = default;
  [[gnu::noinline]] RankMap& operator=(RankMap&&) noexcept = default;
  [[gnu::noinline]] ~RankMap() = default;

  template <class RankAt>
  RankMap(Triple sizes, int my_rank, RankAt rank_at)
      : sizes_(sizes), steps_{1, sizes[0], sizes[0] * sizes[1]}, my_rank_(my_rank) {
    auto ranks = std::make_shared<int[]>(static_cast<std::size_t>(steps_[2]) * sizes[2]);
    int* next = ranks.get();
    for_each_piece([&](int row, int col, int layer) {
      *next = rank_at(row, col, layer);
      if (*next++ == my_rank) mine_ = {row, col, layer};
    });
    ranks_ = std::move(ranks);
  }

  int rows() const { return sizes_[0]; }
  int cols() const { return sizes_[1]; }
  int layers() const { return sizes_[2]; }
  GridShape grid_shape() const { return {rows(), cols()}; }
  int rank(int row, int col, int layer = 0) const {
    return ranks_[row * steps_[0] + col * steps_[1] + layer * steps_[2]];
  }

  int my_rank() const { return my_rank_; }
  bool has_me() const { return mine_[0] >= 0; }
  int my_row() const { return mine_[0]; }
  int my_col() const { return mine_[1]; }
  int my_layer() const { return mine_[2]; }

  /// The same ranks, with the three coordinates in other roles.
  RankMap permuted(int row, int col, int layer) const {
    RankMap other = *this;
    for (Triple* triple : {&other.sizes_, &other.steps_, &other.mine_}) {
      *triple = {(*triple)[row], (*triple)[col], (*triple)[layer]};
    }
    return other;
  }
  RankMap transposed() const { return permuted(1, 0, 2); }

  /// The holders of one layer.
  RankMap layer(int layer) const {
    if (layers() == 1) return *this;
    return {{rows(), cols(), 1}, my_rank_, [&](int row, int col, int) { return rank(row, col, layer); }};
  }

  /// The layers side by side, `down` by `across` of them, as one larger grid.
  RankMap spread(int down, int across) const {
    std::vector<int> row_offsets(Index{rows()} * down);
    std::vector<int> col_offsets(Index{cols()} * across);
    for (int row = 0; row < rows() * down; ++row)
      row_offsets[row] = row % rows() * steps_[0] + row / rows() * across * steps_[2];
    for (int col = 0; col < cols() * across; ++col)
      col_offsets[col] = col % cols() * steps_[1] + col / cols() * steps_[2];
    return {{rows() * down, cols() * across, 1}, my_rank_, [&](int row, int col, int) {
              return ranks_[row_offsets[row] + col_offsets[col]];
            }};
  }

  /// The holders of this rank's piece.
  Group replica_group() const {
    std::vector<int> ranks(layers());
    for (int layer = 0; layer < layers(); ++layer) ranks[layer] = rank(my_row(), my_col(), layer);
    return {std::move(ranks), my_rank_};
  }

  /// A 2D grid as a cube. If the cube does not coarsen it, the first ranks serve and the rest stay idle.
  RankMap as_cube(const Cube& cube) const {
    const bool coarse = coarsens(cube, grid_shape());
    const int across = cols() / cube.inner;
    return {{cube.rows, cube.inner, cube.layers}, my_rank_, [&](int x, int y, int z) {
              if (coarse) return rank(x + cube.rows * (z / across), y + cube.inner * (z % across));
              const int position = x + cube.rows * (y + cube.inner * z);
              return rank(position % rows(), position / rows());
            }};
  }

  std::vector<int> ranks() const {
    std::vector<int> all;
    for_each_piece([&](int row, int col, int layer) { all.push_back(rank(row, col, layer)); });
    return all;
  }

  std::vector<int> sorted_ranks() const {
    std::vector<int> all = ranks();
    sort_by(all, std::identity{});
    return all;
  }

  bool operator==(const RankMap& other) const {
    if (sizes_ != other.sizes_ || mine_ != other.mine_) return false;
    if (ranks_ == other.ranks_ && steps_ == other.steps_) return true;
    if (steps_ == other.steps_)
      return std::equal(ranks_.get(), ranks_.get() + Index{rows()} * cols() * layers(), other.ranks_.get());
    bool same = true;
    for_each_piece([&](int row, int col, int layer) {
      same = same && rank(row, col, layer) == other.rank(row, col, layer);
    });
    return same;
  }

 private:
  template <class Visit>
  void for_each_piece(Visit visit) const {
    for (int layer = 0; layer < layers(); ++layer) {
      for (int col = 0; col < cols(); ++col) {
        for (int row = 0; row < rows(); ++row) visit(row, col, layer);
      }
    }
  }

  std::shared_ptr<const int[]> ranks_;
  Triple sizes_{};
  Triple steps_{};
  Triple mine_{-1, -1, -1};
  int my_rank_ = -1;
};

}  // namespace catrsm::detail
