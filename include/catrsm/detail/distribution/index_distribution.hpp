#pragma once

// The index map, which says where each row of a matrix is stored. Columns use the same class.
//
// The indices 0, ..., size − 1 are distributed over *parts*, which are the process rows or the process
// columns of a grid. Each part stores its indices in increasing order, at the *local* positions 0, 1, 2, ...
// A *run* is a range of consecutive indices that have the same owner.
//
// This is the block-cyclic distribution with size = 12, parts = 3, block = 2, first = 1 and source = 1:
//
//     index   0 | 1  2 | 3  4 | 5  6 | 7  8 | 9 10 | 11
//     owner   1 | 2  2 | 0  0 | 1  1 | 2  2 | 0  0 |  1
//     local   0 | 0  1 | 0  1 | 1  2 | 2  3 | 2  3 |  3
//               |<--- one period --->|
//
//     owner(6) = 1       Part 1 holds index 6.
//     count(1, 6) = 2    It holds two smaller indices, 0 and 5, so it stores index 6 at position 2.
//     global(1, 2) = 6   This is the way back from the position to the index.
//     count(1) = 4       Part 1 holds four indices in all.
//     run_end(5) = 7     The run that starts at index 5 is [5, 7).
//
// The first block has a length of its own, so a submatrix is block-cyclic too, wherever it starts. Above,
// slice({4, 9}) has the owners 0 | 1 1 | 2 2, which is to say first = 1 and source = 0.

#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <memory>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The distribution of the rows, or of the columns, of a matrix over the parts of a grid.
///
/// It has one of two forms. In a *block-cyclic* distribution, the first `first` indices go to part `source`,
/// and each further `block` indices go to the next part, modulo `parts`. A *table* lists the owner of every
/// index, and serves for the layouts that users define. Copies and slices share the table.
class IndexDistribution {
 public:
  /// As the `block` of `distributed_over`, this value keeps the blocks that the distribution has.
  static constexpr Index same_blocks = 0;

  /// Makes a distribution of no indices over one part.
  IndexDistribution() = default;

  // These update the table's reference count. Inlining that in hundreds of places would slow the build, and
  // would speed up nothing.
  [[gnu::noinline]] IndexDistribution(const IndexDistribution&) = default;
  IndexDistribution(IndexDistribution&&) noexcept = default;
  [[gnu::noinline]] IndexDistribution& operator=(const IndexDistribution&) = default;
  [[gnu::noinline]] IndexDistribution& operator=(IndexDistribution&&) noexcept = default;
  [[gnu::noinline]] ~IndexDistribution() = default;

  /// Makes a block-cyclic distribution that starts with a whole block on part 0.
  IndexDistribution(Index size, int parts, Index block) : IndexDistribution(size, parts, block, block, 0) {}

  /// Makes a block-cyclic distribution that starts with `first` indices on part `source`. The first block
  /// may be shorter or longer than the others.
  IndexDistribution(Index size, int parts, Index block, Index first, int source)
      : size_(size), block_(block), first_(first), parts_(parts), source_(source) {
    CATRSM_EXPECTS(size >= 0 && block >= 1 && first >= 1 && is_part(source));
  }

  /// Makes a table in which part `owners[i]` holds index i.
  IndexDistribution(std::vector<int> owners, int parts) : size_(std::ssize(owners)), parts_(parts) {
    Table table{.owners = std::move(owners), .indices = List<std::vector<Index>>(parts), .hash = 0};
    for (Index i = 0; i < size_; ++i) {
      CATRSM_EXPECTS(is_part(table.owners[i]));
      table.indices[table.owners[i]].push_back(i);
    }
    table.hash = Hash{}.add(table.owners).value();
    table_ = std::make_shared<const Table>(std::move(table));
  }

  /// Returns the distribution in which a single part holds all the indices, as one block.
  static IndexDistribution whole(Index size) { return {size, 1, std::max<Index>(size, 1)}; }

  Index size() const { return size_; }
  int parts() const { return parts_; }
  bool is_block_cyclic() const { return !table_; }

  /// Returns the length of the blocks after the first. For a table it is 1.
  Index block() const { return block_; }
  /// Returns the length of the first block. For a table it is 1.
  Index first() const { return first_; }
  /// Returns the part that holds the first block. For a table it is 0.
  int source() const { return source_; }
  /// Returns the distance at which the owners of a block-cyclic distribution repeat, after the first block.
  Index period() const { return block_ * parts_; }

  /// Returns the part that holds index i.
  int owner(Index i) const {
    CATRSM_EXPECTS(is_index(i));
    return table_ ? table_->owners[table_offset_ + i] : block_cyclic_owner(i);
  }

  /// Returns the end of the run that starts at index i: all of [i, run_end(i)) has the same owner.
  Index run_end(Index i) const {
    CATRSM_EXPECTS(is_index(i));
    if (parts_ == 1) return size_;
    if (is_block_cyclic()) return std::min(size_, i + rest_of_block(i));
    const int part = owner(i);
    Index end = i + 1;
    while (end < size_ && owner(end) == part) ++end;
    return end;
  }

  /// Returns whether all the indices have the same owner.
  bool is_in_one_part() const { return size_ == 0 || run_end(0) == size_; }

  /// Returns the part that holds all the indices, if there are several parts and one of them does. Returns
  /// −1 otherwise. There must be at least one index.
  int sole_part() const { return parts_ > 1 && is_in_one_part() ? owner(0) : -1; }

  /// Returns how many of the indices [0, end) a part holds. If the part also holds the index `end`, this is
  /// the local position of that index.
  Index count(int part, Index end) const {
    CATRSM_EXPECTS(is_part(part) && 0 <= end && end <= size_);
    if (parts_ == 1) return end;
    if (table_) return count_in_table(part, table_offset_ + end) - count_in_table(part, table_offset_);

    const Index in_first_block = part == source_ ? std::min(end, first_) : 0;
    if (end <= first_) return in_first_block;
    // After the first block come whole periods, in each of which the part has one block, and a remainder.
    const Index whole_periods = (end - first_) / period();
    const Index remainder = (end - first_) % period();
    const Index in_remainder = std::clamp<Index>(remainder - offset_in_period(part), 0, block_);
    return in_first_block + whole_periods * block_ + in_remainder;
  }

  /// Returns how many indices a part holds.
  Index count(int part) const { return count(part, size_); }

  /// Returns the local positions at which a part stores its indices from `range`. A rank outside the grid
  /// passes −1 as its part, and gets an empty range.
  Range held_by(int part, Range range) const {
    if (part < 0) return {};
    return {count(part, range.begin), count(part, range.end)};
  }

  /// Returns the index that a part stores at position `local`.
  Index global(int part, Index local) const {
    CATRSM_EXPECTS(0 <= local && local < count(part));
    if (table_) return table_->indices[part][count_in_table(part, table_offset_) + local] - table_offset_;

    const Index in_first_block = part == source_ ? first_ : 0;
    if (local < in_first_block) return local;
    const Index whole_periods = (local - in_first_block) / block_;
    const Index offset_in_block = (local - in_first_block) % block_;
    return first_ + whole_periods * period() + offset_in_period(part) + offset_in_block;
  }

  /// Returns an upper bound on the number of indices that one part holds. If this distribution is the
  /// leading slice of a longer one, the bound also holds for every other slice of the same length. So the
  /// planner can let the first panel of a matrix stand for all its panels.
  Index max_local_size() const {
    if (parts_ == 1) return size_;
    if (table_) {
      Index longest = 0;
      for (const auto& indices : table_->indices) longest = std::max<Index>(longest, std::ssize(indices));
      return std::min(size_, longest);
    }
    const Index in_whole_periods = size_ / period() * block_;
    const Index in_remainder = std::min(block_, size_ % period());
    const Index excess_of_first_block = std::max<Index>(0, first_ - block_);
    return std::min(size_, in_whole_periods + in_remainder + excess_of_first_block);
  }

  /// Returns the distribution of the indices in `range`, renumbered from 0. Each keeps its owner.
  IndexDistribution slice(Range range) const {
    CATRSM_EXPECTS(0 <= range.begin && range.begin <= range.end && range.end <= size_);
    IndexDistribution sliced = *this;
    sliced.size_ = range.size();
    if (table_) {
      sliced.table_offset_ += range.begin;
    } else {
      sliced.source_ = block_cyclic_owner(range.begin);
      sliced.first_ = rest_of_block(range.begin);
    }
    return sliced;
  }

  /// Returns the block-cyclic distribution of the same blocks over another number of parts. A table has no
  /// blocks to keep, and becomes cyclic.
  ///
  /// If the new number divides the old one, parts merge: the indices of part p go to part p mod `parts`. If
  /// it is a multiple of the old one, parts split in the same way.
  ///
  ///     the owners of the blocks, on 4 parts   0 1 2 3 0 1 2 3
  ///     distributed_over(2)                    0 1 0 1 0 1 0 1
  IndexDistribution distributed_over(int parts) const {
    CATRSM_EXPECTS(parts >= 1);
    return {size_, parts, block_, first_, source_ % parts};
  }

  /// Returns the distribution of the same indices over `parts` in new blocks, of which part 0 has the first.
  /// If `block` is `same_blocks`, it keeps the blocks as the function above does.
  IndexDistribution distributed_over(int parts, Index block) const {
    return block == same_blocks ? distributed_over(parts) : IndexDistribution(size_, parts, block);
  }

  /// Returns the distribution of the indices that one layer holds, renumbered from 0. Part p belongs to layer
  /// p mod `layers`, and is part p / `layers` of the result.
  ///
  ///     the owners of the blocks, on 4 parts   0 1 2 3 0 1 2 3
  ///     restricted_to_layer(1, 2)                0   1   0   1
  IndexDistribution restricted_to_layer(int layer, int layers) const {
    CATRSM_EXPECTS(is_block_cyclic() && 0 <= layer && layer < layers && parts_ % layers == 0);
    const Index size = distributed_over(layers).count(layer);
    // This many blocks, all of other layers, come before the layer's first block.
    const int blocks_before = wrap(layer - source_, layers);
    const Index first = blocks_before == 0 ? first_ : block_;
    const int first_owner = (source_ + blocks_before) % parts_;
    return {size, parts_ / layers, block_, first, first_owner / layers};
  }

  /// Returns whether part p of this distribution is known to lie within part p mod coarse.parts() of
  /// `coarse`, for every p. Only the parameters are compared, and neither the sizes nor the tables.
  bool refines(const IndexDistribution& coarse) const {
    if (coarse.parts_ == 1) return true;
    if (!is_block_cyclic() || !coarse.is_block_cyclic()) return false;
    return block_ == coarse.block_ && first_ == coarse.first_ && parts_ % coarse.parts_ == 0 &&
           source_ % coarse.parts_ == coarse.source_;
  }

  /// Returns whether both distributions are known to give each index the same owner. Then their slices match
  /// too. Tables are never compared, so a table of several parts does not even match itself.
  bool matches(const IndexDistribution& other) const { return parts_ == other.parts_ && refines(other); }

  /// Returns a hash by which ranks can check that they were given the same distribution.
  std::int64_t hash() const {
    const std::int64_t table_hash = table_ ? table_->hash : 0;
    return Hash{}.add(size_, block_, first_, parts_, source_, table_offset_, table_hash).value();
  }

 private:
  struct Table {
    std::vector<int> owners;           ///< The owner of each index.
    List<std::vector<Index>> indices;  ///< The indices of each part, in increasing order.
    std::int64_t hash;                 ///< The hash of `owners`.
  };

  bool is_index(Index i) const { return 0 <= i && i < size_; }
  bool is_part(int part) const { return 0 <= part && part < parts_; }

  /// Returns the owner of index i by the block-cyclic rule, which also applies at and beyond the end.
  int block_cyclic_owner(Index i) const {
    if (i < first_) return source_;
    const Index blocks_before = 1 + (i - first_) / block_;
    return static_cast<int>((source_ + blocks_before) % parts_);
  }

  /// Returns the distance from index i to the start of the next block.
  Index rest_of_block(Index i) const { return i < first_ ? first_ - i : block_ - (i - first_) % block_; }

  /// Returns where a part's block starts within a period. Periods are counted from the end of the first
  /// block, so each one starts with the part that follows `source`.
  Index offset_in_period(int part) const { return wrap(part - source_ - 1, parts_) * block_; }

  /// Returns how many of the indices [0, end) of the whole table, and not of this slice, a part holds.
  Index count_in_table(int part, Index end) const {
    const std::vector<Index>& indices = table_->indices[part];
    return std::ranges::lower_bound(indices, end) - indices.begin();
  }

  Index size_ = 0;
  Index block_ = 1;
  Index first_ = 1;
  int parts_ = 1;
  int source_ = 0;
  std::shared_ptr<const Table> table_;  ///< This is null if the distribution is block-cyclic.
  Index table_offset_ = 0;              ///< Index i of this slice is index `table_offset_` + i of the table.
};

}  // namespace catrsm::detail
