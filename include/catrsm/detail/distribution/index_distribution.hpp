#pragma once

#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstdint>
#include <iterator>
#include <memory>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The one index map: how rows, or columns, are dealt to the parts of a grid. A part stores its indices
/// in increasing order.
///
/// A *regular* axis is block-cyclic: `first` indices go to part `source`, then `block` to each next part.
/// Any other is a table, which can be sliced and moved from or to, but not dealt anew.
class IndexDistribution {
 public:
  IndexDistribution() = default;
  // Inlining the counting of references in hundreds of places would slow builds, and speed up nothing.
  [[gnu::noinline]] IndexDistribution(const IndexDistribution&) = default;
  IndexDistribution(IndexDistribution&&) noexcept = default;
  [[gnu::noinline]] IndexDistribution& operator=(const IndexDistribution&) = default;
  [[gnu::noinline]] IndexDistribution& operator=(IndexDistribution&&) noexcept = default;
  [[gnu::noinline]] ~IndexDistribution() = default;

  IndexDistribution(Index size, int parts, Index block) : IndexDistribution(size, parts, block, block, 0) {}
  IndexDistribution(Index size, int parts, Index block, Index first, int source)
      : size_(size), block_(block), first_(first), parts_(parts), source_(source) {}

  IndexDistribution(std::vector<int> owners, int parts) : size_(std::ssize(owners)), parts_(parts) {
    Table table{std::move(owners), List<std::vector<Index>>(parts), 0};
    for (Index i = 0; i < size_; ++i) table.indices[table.owners[i]].push_back(i);
    table.hash = Hash{}.add(table.owners).value();
    table_ = std::make_shared<const Table>(std::move(table));
  }

  /// All in one part.
  static IndexDistribution whole(Index size) { return {size, 1, std::max<Index>(size, 1)}; }

  Index size() const { return size_; }
  int parts() const { return parts_; }
  bool is_block_cyclic() const { return !table_; }
  Index block() const { return block_; }
  Index first() const { return first_; }
  int source() const { return source_; }
  /// After the first block, owners repeat at this distance.
  Index period() const { return block_ * parts_; }

  int owner(Index i) const {
    if (table_) return table_->owners[offset_ + i];
    return i < first_ ? source_ : static_cast<int>((source_ + 1 + (i - first_) / block_) % parts_);
  }

  /// The end of a run of indices that starts at i and has one owner.
  Index run_end(Index i) const {
    if (parts_ == 1) return size_;
    if (!table_) return std::min(size_, i < first_ ? first_ : i + block_ - (i - first_) % block_);
    const int part = owner(i);
    while (i < size_ && owner(i) == part) ++i;
    return i;
  }

  bool is_in_one_part() const { return run_end(0) == size_; }
  /// The one of several parts that holds it all, or −1.
  int sole_part() const { return parts_ > 1 && is_in_one_part() ? owner(0) : -1; }

  /// How many indices below `end` a part holds: where it stores `end`, if it holds that too.
  Index count(int part, Index end) const {
    if (parts_ == 1) return end;
    if (table_) return table_position(part, offset_ + end) - table_position(part, offset_);
    const Index in_first = part == source_ ? std::min(end, first_) : 0;
    if (end <= first_) return in_first;
    const Index rest = end - first_;
    return in_first + rest / period() * block_ + std::clamp<Index>(rest % period() - lead(part), 0, block_);
  }
  Index count(int part) const { return count(part, size_); }

  /// Where a part stores those of a range that it holds. Part −1 holds nothing.
  Range held_by(int part, Range range) const {
    return part < 0 ? Range{} : Range{count(part, range.begin), count(part, range.end)};
  }

  /// The index that a part stores at `local`.
  Index global(int part, Index local) const {
    if (table_) return table_->indices[part][table_position(part, offset_) + local] - offset_;
    if (part == source_ && local < first_) return local;
    const Index rest = local - (part == source_ ? first_ : 0);
    return first_ + rest / block_ * period() + lead(part) + rest % block_;
  }

  /// A bound on what one part holds, here and in any slice of this length from the same axis.
  Index max_local_size() const {
    if (parts_ == 1) return size_;
    if (!table_) {
      const Index surplus = std::max<Index>(0, first_ - block_);
      return std::min(size_, size_ / period() * block_ + std::min(block_, size_ % period()) + surplus);
    }
    Index longest = 0;
    for (const auto& indices : table_->indices) longest = std::max<Index>(longest, std::ssize(indices));
    return std::min(size_, longest);
  }

  IndexDistribution slice(Range range) const {
    IndexDistribution part = *this;
    part.size_ = range.size();
    if (table_) {
      part.offset_ += range.begin;
    } else {
      part.source_ = owner(range.begin);
      part.first_ = range.begin < first_ ? first_ - range.begin : block_ - (range.begin - first_) % block_;
    }
    return part;
  }

  /// The same blocks, dealt to another number of parts. If that divides the present number, part i
  /// merges into i mod `parts`; if it is a multiple, the reverse.
  IndexDistribution distributed_over(int parts) const {
    return {size_, parts, block_, first_, source_ % parts};
  }

  /// Dealt to `parts` in blocks of `block`, or in its own blocks if that is 0.
  IndexDistribution distributed_over(int parts, Index block) const {
    return block == 0 ? distributed_over(parts) : IndexDistribution(size_, parts, block);
  }

  /// The indices that fall to `layer` when the parts merge into `layers`, numbered afresh.
  IndexDistribution within(int layer, int layers) const {
    const int behind = wrap(layer - source_, layers);
    return {distributed_over(layers).count(layer), parts_ / layers, block_, behind == 0 ? first_ : block_,
            (source_ + behind) % parts_ / layers};
  }

  /// Whether each part lies within one part of `coarse`.
  bool refines(const IndexDistribution& coarse) const {
    if (coarse.parts_ == 1) return true;
    return is_block_cyclic() && coarse.is_block_cyclic() && block_ == coarse.block_ &&
           first_ == coarse.first_ && parts_ % coarse.parts_ == 0 &&
           source_ % coarse.parts_ == coarse.source_;
  }

  /// Whether both deal alike, as do then all their slices.
  bool matches(const IndexDistribution& other) const { return parts_ == other.parts_ && refines(other); }

  /// Equal on ranks that were given the same axis.
  std::int64_t hash() const {
    return Hash{}.add(size_, block_, first_, parts_, source_, offset_, table_ ? table_->hash : 0).value();
  }

 private:
  struct Table {
    std::vector<int> owners;
    List<std::vector<Index>> indices;
    std::int64_t hash;
  };

  /// Where a part's block starts within a period.
  Index lead(int part) const { return wrap(part - source_ - 1, parts_) * block_; }

  Index table_position(int part, Index i) const {
    return std::ranges::lower_bound(table_->indices[part], i) - table_->indices[part].begin();
  }

  Index size_ = 0;
  Index block_ = 1;
  Index first_ = 1;
  int parts_ = 1;
  int source_ = 0;
  std::shared_ptr<const Table> table_;
  Index offset_ = 0;
};

}  // namespace catrsm::detail
