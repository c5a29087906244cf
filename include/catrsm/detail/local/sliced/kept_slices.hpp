#pragma once

// The PackedCopy that PackedKernels make of a factor with many digits.
//
// How many slices a block needs depends on the other factor, and the scales of its rows depend on which
// columns it covers. So nothing is cut in advance. The copy keeps the blocks that products have cut, for the
// next product that has the same block.

#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local/sliced/slices.hpp>
#include <catrsm/index.hpp>

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <utility>

namespace catrsm::detail {

/// Copies of a Solver share this object, and may be used on different threads. So a product takes a block out
/// while it uses it.
class KeptSlices final : public PackedCopy {
 public:
  /// This says which block was cut, and to what precision.
  using Key = std::array<std::intptr_t, 7>;

  explicit KeptSlices(Index most_bytes) : spare_bytes_(most_bytes) {}

  /// Returns the block, or null if it is not here.
  std::unique_ptr<SlicedFactor> take(const Key& key) const {
    const std::scoped_lock lock(mutex_);
    auto found = blocks_.extract(key);
    if (!found) return nullptr;
    spare_bytes_ += found.mapped()->bytes();
    return std::move(found.mapped());
  }

  /// Keeps the block, if there is room for it.
  void keep(const Key& key, std::unique_ptr<SlicedFactor> block) const {
    const std::scoped_lock lock(mutex_);
    const Index bytes = block->bytes();
    if (bytes <= spare_bytes_ && blocks_.try_emplace(key, std::move(block)).second) spare_bytes_ -= bytes;
  }

 private:
  mutable std::mutex mutex_;
  mutable std::map<Key, std::unique_ptr<SlicedFactor>> blocks_;
  mutable Index spare_bytes_;
};

/// Calls `use(factor)` with the SlicedFactor of a block. If the block's matrix has a packed copy, the factor
/// is taken from there and put back.
template <class T, class Use>
void with_sliced_factor(const LocalPiece<T>& block, Index precision, const Use& use) {
  const auto* const kept = static_cast<const KeptSlices*>(block.entries.packed);
  const KeptSlices::Key key{reinterpret_cast<std::intptr_t>(block.entries.stored.data),
                            block.rows(),
                            block.cols(),
                            block.entries.row_major,
                            block.structure.kind,
                            block.structure.unit,
                            precision};
  std::unique_ptr<SlicedFactor> factor = kept != nullptr ? kept->take(key) : nullptr;
  if (!factor) factor = std::make_unique<SlicedFactor>(block, precision);
  use(*factor);
  if (kept != nullptr) kept->keep(key, std::move(factor));
}

}  // namespace catrsm::detail
