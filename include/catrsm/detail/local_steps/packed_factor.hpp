#pragma once

// Packing a rank's piece once, for a matrix that will be a factor of many products.

#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local_steps/piece_indices.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/index.hpp>

#include <memory>
#include <utility>

namespace catrsm::detail {

/// Returns the same matrix, with a packed copy of this rank's piece if the kernels have a use for one. The
/// copy lives for as long as any view of the result does, and the entries must not change meanwhile.
///
/// The matrix will be that `factor` of products whose result is stored in `result_order`.
template <class T, class Kernels>
Distributed<T> with_packed_copy([[maybe_unused]] const LocalContext<Kernels>& context, Distributed<T> a,
                                [[maybe_unused]] Factor factor, [[maybe_unused]] MemoryOrder result_order) {
  if (a.local.empty() || a.local.packed != nullptr) return a;
  if constexpr (is_dry<T>) {
    // The meter counts this one copy, and then none in the products.
    static const PackedCopy no_entries;
    a.local.packed = &no_entries;
    meter().copies += static_cast<double>(a.local.rows() * a.local.cols());
  } else {
    // A result that is stored by rows is computed as Cᵀ += α·Bᵀ·Aᵀ.
    const Factor other_factor = factor == Factor::left ? Factor::right : Factor::left;
    const bool by_rows = result_order == MemoryOrder::by_rows;
    const IndexedPiece<T> indexed(by_rows ? a.transposed() : a);
    auto copy = context.template optional<T>().try_pack(indexed.piece(), by_rows ? other_factor : factor);
    if (!copy) return a;

    // The new `storage` points to the same buffer as the old, but it owns the copy too.
    a.local.packed = copy.get();
    const auto both =
        std::make_shared<std::pair<decltype(a.storage), decltype(copy)>>(a.storage, std::move(copy));
    a.storage = std::shared_ptr<const Buffer<T>>(both, a.storage.get());
  }
  return a;
}

template <class T>
Index bytes_of_piece(const Distributed<T>& a) {
  return a.local.rows() * a.local.cols() * bytes_of<T>();
}

/// A factor that every slice of a job uses in full. It is packed for the first slice, if others follow.
template <class T>
class ReusedFactor {
 public:
  /// The job has `job_size` units, and its result is stored in `result_order`.
  ReusedFactor(Distributed<T> matrix, Factor factor, MemoryOrder result_order, Index job_size)
      : matrix_(std::move(matrix)), factor_(factor), result_order_(result_order), job_size_(job_size) {}

  /// Returns the factor, for a slice of this many units.
  template <class Kernels>
  const Distributed<T>& for_slice(const LocalContext<Kernels>& context, Index thickness) {
    // Packed copies do not count as workspace, so their size is bounded. The bound is a rule of thumb.
    constexpr Index most_bytes = Index{16} << 20U;
    if (!std::exchange(has_started_, true) && thickness < job_size_ &&
        bytes_of_packed_copy(matrix_.local) <= most_bytes)
      matrix_ = with_packed_copy(context, matrix_, factor_, result_order_);
    return matrix_;
  }

 private:
  Distributed<T> matrix_;
  Factor factor_;
  MemoryOrder result_order_;
  Index job_size_;
  bool has_started_ = false;
};

}  // namespace catrsm::detail
