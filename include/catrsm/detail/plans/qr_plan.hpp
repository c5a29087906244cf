#pragma once

// Where the matrices of Cholesky-QR lie. The matrix A that it factors is m × n, with m ≥ n. Any matrix of m
// rows is called *tall*. Any of n rows is called *small*, as the Gram matrix G = Aᴴ·A is. There are two
// layouts:
//
//                 tall matrices                       small matrices
//   replicated    each row is whole on one rank       each of those ranks has a whole copy
//   on the grid   distributed as A is                 distributed over the transpose of A's grid, as Aᴴ is
//
// R is the exception. It is distributed as the transpose of G, so that it lies as Lᴴ does.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

struct QrLayout {
  int copies = 0;  ///< The number of ranks that have a copy of G. It is 0 if G is on the grid.
  /// If G is replicated, the rows of tall matrices go to those ranks in blocks of this size.
  Index row_block = IndexDistribution::same_blocks;

  bool is_replicated() const { return copies > 0; }

  /// Returns whether Q can be computed where A lies.
  bool is_in_place(const Partition& a) const {
    return !is_replicated() || (a.cols.parts() == 1 && a.rows.parts() == copies);
  }

  /// Returns the partition of Q.
  Partition of_q(const Partition& a) const {
    if (is_in_place(a)) return a;
    return {a.rows.distributed_over(copies, row_block), IndexDistribution::whole(a.cols.size())};
  }

  /// Returns the partition of a tall matrix that has `width` columns.
  Partition of_tall(const Partition& a, Index width) const {
    const Partition q = of_q(a);
    return {q.rows, in_equal_blocks(width, q.cols.parts())};
  }

  /// Returns the partition of G, on one layer.
  Partition of_gram(const Partition& a) const {
    const Index n = a.cols.size();
    // The blocks of a copy serve only to cut it into equal shares, if it must be broadcast.
    if (is_replicated()) return {{n, 1, ceil_div(n, copies)}, {n, 1, ceil_div(n, copies)}};

    // G keeps the blocks of A's columns if that gives each part at least two.
    const Index largest_block = std::max<Index>(1, n / 2 / std::max(a.rows.parts(), a.cols.parts()));
    const Index block = a.cols.block() <= largest_block ? IndexDistribution::same_blocks : largest_block;
    return {a.cols.distributed_over(a.cols.parts(), block), a.cols.distributed_over(a.rows.parts(), block)};
  }

  /// Returns the partition of a small matrix that has `width` columns, on one layer.
  Partition of_small(const Partition& a, Index width) const {
    const Partition gram = of_gram(a);
    return {gram.rows, in_equal_blocks(width, gram.cols.parts())};
  }

  /// Returns the same, but with each row whole on one rank.
  Partition of_small_by_rows(const Partition& a, Index width) const {
    const Partition gram = of_gram(a);
    return {gram.rows, {width, gram.cols.parts(), width}};
  }

  /// Returns the ranks of the tall matrices. If G is replicated, they form one column. It lists the ranks of
  /// A's grid column by column, so that rows which keep their block size move only within a process row.
  RankMap ranks_of_tall(const RankMap& grid) const {
    if (!is_replicated()) return grid;
    return {{copies, 1, 1}, grid.my_rank(), [&](int part, int, int) {
              return grid.rank(part % grid.rows(), part / grid.rows());
            }};
  }

  /// Returns the ranks of the small matrices. If G is replicated, each rank of the tall matrices is a layer
  /// of its own.
  RankMap ranks_of_small(const RankMap& grid) const {
    if (!is_replicated()) return grid.transposed();
    return ranks_of_tall(grid).permuted(CubeSide::y, CubeSide::z, CubeSide::x);
  }

 private:
  static IndexDistribution in_equal_blocks(Index size, int parts) {
    return {size, parts, ceil_div(size, parts)};
  }
};

/// The parameters of Cholesky-QR, apart from the plans of its steps on the grid.
struct QrPlan {
  QrLayout layout{};
  Index strip_height = 1;  ///< If Q is not in place, this many rows move at a time.
  Index panel_width = 0;   ///< A fit takes this many right-hand sides at a time.
};

/// The number of random vectors that look for a dependent column is 2 to this power. For eight normal ones,
/// the χ² distribution gives a chance of 10⁻¹² to overrate a norm threefold, and of 10⁻³ to underrate it
/// threefold.
inline constexpr Index log2_of_rank_probes = 3;
inline constexpr Index rank_probes = Index{1} << log2_of_rank_probes;

}  // namespace catrsm::detail
