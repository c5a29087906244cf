#pragma once

// How a replicated piece is cut into shares, one for each layer.
//
// On a face, the ranks (x, y, z) for all z hold the same piece, and form its replica group. Before an
// allgather, or after a reduce-scatter, each of them has only its own share of that piece. The shares of
// all the pieces together are an ordinary 2D distribution with no replication, which is called "scattered":
//
//   one piece of a face with 4 layers, cut 2 × 2:   | share of layer 0 | share of layer 1 |
//                                                   | share of layer 2 | share of layer 3 |
//
// In a block-cyclic layout the shares interleave block by block, so a share is a Patch and not a submatrix.

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <iterator>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The shares of this rank's piece of a face.
class Shares {
 public:
  /// `scattered` must cut each piece of `face` into as many shares as there are layers, and this rank must
  /// be on the face. A share has only the entries that `structure` stores.
  Shares(const Distribution& face, const Partition& scattered, Structure structure)
      : rows_(runs_by_share(face.rows, face.rank_map.my_row(), scattered.rows)),
        cols_(runs_by_share(face.cols, face.rank_map.my_col(), scattered.cols)),
        structure_(structure) {
    CATRSM_EXPECTS(std::ssize(rows_) * std::ssize(cols_) == face.rank_map.layers());
  }

  /// Returns a layer's share. In each of its runs, `here` is a position in the piece, and `there` is the
  /// matching position in the share. The patch points into this object, and so must not outlive it.
  Patch of_layer(int layer) const {
    CATRSM_EXPECTS(0 <= layer && layer < std::ssize(rows_) * std::ssize(cols_));
    return {&rows_[layer / cols_.size()], &cols_[layer % cols_.size()], structure_};
  }

 private:
  /// Splits the indices of a part of `coarse` among the parts of `fine` that lie within it. Item k of the
  /// result has the runs that go to the fine part numbered part + k·coarse.parts().
  static List<Runs> runs_by_share(const IndexDistribution& coarse, int part, const IndexDistribution& fine) {
    CATRSM_EXPECTS(part >= 0 && fine.parts() % coarse.parts() == 0);
    List<Runs> runs(fine.parts() / coarse.parts());
    for_each_run(coarse, part, fine, [&](int fine_part, const Run& run) {
      CATRSM_EXPECTS(fine_part % coarse.parts() == part);
      runs[fine_part / coarse.parts()].push_back(run);
    });
    return runs;
  }

  List<Runs> rows_;
  List<Runs> cols_;
  Structure structure_;
};

/// Returns the number of entries in each layer's share, summed over a batch of matrices.
inline std::vector<Index> share_sizes(const List<Shares>& batch, int layers) {
  std::vector<Index> sizes(layers);
  for (const Shares& shares : batch) {
    for (int layer = 0; layer < layers; ++layer) sizes[layer] += shares.of_layer(layer).size();
  }
  return sizes;
}

/// The way that the shares of a piece lie one after another in the array of an allgather or a
/// reduce-scatter. They may come in any order of the layers, and the group's members are in the same order.
struct ShareArray {
  std::vector<int> layers;  ///< The layer of each member.
  Group group;              ///< This rank's replica group.
  Pieces pieces;            ///< Where each member's share lies in the array.

  /// Returns where this rank's share starts in the array.
  Index my_offset() const { return pieces.offset(group.me()); }
};

/// Returns the array in which the shares come in the order of `layers`. `sizes` is indexed by layer.
inline ShareArray share_array_in_order(const RankMap& rank_map, std::vector<int> layers,
                                       const std::vector<Index>& sizes) {
  CATRSM_EXPECTS(rank_map.has_me());
  CATRSM_EXPECTS(std::ssize(layers) == rank_map.layers() && std::ssize(sizes) == rank_map.layers());
  std::vector<int> ranks;
  std::vector<Index> sizes_by_member;
  for (const int layer : layers) {
    ranks.push_back(rank_map.rank(rank_map.my_row(), rank_map.my_col(), layer));
    sizes_by_member.push_back(sizes[layer]);
  }
  return {std::move(layers), Group(std::move(ranks), rank_map.my_rank()), Pieces(sizes_by_member)};
}

}  // namespace catrsm::detail
