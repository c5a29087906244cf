#pragma once

// Steps 2 to 5 of the sliced product (sliced_product.hpp), for one block of each operand.

#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/entry_loops.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed/packed_routines.hpp>
#include <catrsm/detail/local/packed/product.hpp>
#include <catrsm/detail/local/sliced/joiner.hpp>
#include <catrsm/detail/local/sliced/slice_costs.hpp>
#include <catrsm/detail/local/sliced/slices.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cmath>
#include <iterator>
#include <vector>

namespace catrsm::detail {

/// What all the blocks of one product have in common.
template <class T>
struct SlicingContext {
  using Real = typename RealOf<T>::type;

  const PackedRoutines<double>& doubles;
  Real zero;  ///< The sums get the precision of this number.
  SliceCosts costs;
  Index precision = BinaryFormat<Real>::digits(zero);
};

template <Sliceable T>
class SlicedBlock {
 public:
  /// `a` and `bt` have been read from the product's A and Bᵀ. All the arguments must outlive the object.
  SlicedBlock(const SlicingContext<T>& context, const Product<T>& product, SlicedFactor& a, SlicedFactor& bt)
      : context_(context), product_(product), a_(a), bt_(bt) {}

  /// Computes C += α·A·B.
  void multiply_add() {
    const std::vector<Index> needs = slices_for_each_entry();  // step 2
    const Index slices = cheapest_count(needs);                // step 3
    const Buffer<double> levels = multiply_slices(slices);     // step 4

    // Step 5.
    EntryLoops<T> loops(product_.alpha, product_.a, product_.bt.entries.transposed(), product_.order);
    Joiner<T> joiner({products_in(levels, {0, slices}), slices, product_.a.entries.conjugated,
                      product_.bt.entries.conjugated},
                     context_.zero);
    for_each_stored_entry(product_.c, [&](T& entry, Index i, Index j) {
      const Index need = needs[i + j * product_.rows()];
      if (need == 0) return;
      if (need <= slices && joiner.join(i - rows_.begin, j, a_.exponent(i) + bt_.exponent(j))) {
        loops.add_multiple(entry, joiner.sum());
      } else {
        loops.add_entry(entry, i, j);
      }
    });
  }

 private:
  static constexpr Index parts = parts_of<T>;

  /// Returns room for `count` products of A's lines and B's, side by side. They start as 0.
  Buffer<double> zeroed_products(Index count) const {
    Buffer<double> room(column_step_ * parts * product_.cols() * count, Use::packed_copy);
    std::ranges::fill(room.span(), 0);
    return room;
  }

  /// Returns some of those products as one matrix.
  LocalMatrix<double> products_in(const Buffer<double>& room, Range wanted) const {
    const Index width = parts * product_.cols();
    return {{room.data() + wanted.begin * width * column_step_, lines_.size(), wanted.size() * width,
             column_step_}};
  }

  void multiply_doubles(const LocalMatrix<double>& a, const LocalMatrix<double>& bt,
                        const LocalMatrix<double>& c) const {
    context_.doubles.try_multiply_add(1, {a.block_of_rows(lines_)}, bt.transposed(), {c},
                                      SummationOrder::forwards);
  }

  /// Returns the number of slices that each entry of C needs, column by column. That is 0 if all its terms
  /// are 0, and `too_many_` if no number of slices will do.
  std::vector<Index> slices_for_each_entry() const {
    const Buffer<double> room = zeroed_products(1);
    const LocalMatrix<double> sums = products_in(room, {0, 1});
    multiply_doubles(a_.magnitudes(), bt_.magnitudes(), sums);

    const auto slices_for = [&](double sum) -> Index {
      if (sum == 0) return 0;
      // Tiny magnitudes were raised to a floor. They are sure to be negligible only in a sum far above it.
      const Index exponent = std::ilogb(sum);
      if (exponent < least_magnitude_exponent + 2 * slice_bits) return too_many_;
      const Index slices =
          slices_needed(context_.precision, parts * product_.depth(), most_slices_, exponent);
      return std::min(slices, too_many_);
    };
    std::vector<Index> needs(product_.rows() * product_.cols(), 0);
    for_each_stored_entry(product_.c, [&](const T&, Index i, Index j) {
      Index& need = needs[i + j * product_.rows()];
      if (!a_.is_finite(i) || !bt_.is_finite(j)) {
        need = too_many_;
      } else if constexpr (parts == 1) {
        need = slices_for(sums(i - rows_.begin, j));
      } else {
        // The real and the imaginary part each keep their own digits, even if one is far smaller.
        const Index row = 2 * (i - rows_.begin);
        need = std::max(slices_for(sums(row, 2 * j) + sums(row + 1, 2 * j + 1)),
                        slices_for(sums(row, 2 * j + 1) + sums(row + 1, 2 * j)));
      }
    });
    return needs;
  }

  /// Returns the number of slices that costs least, if the entries that need more are left to loops.
  Index cheapest_count(const std::vector<Index>& needs) const {
    std::vector<Index> count_by_need(too_many_ + 1, 0);
    for (const Index need : needs) ++count_by_need[need];

    const Index entries = std::ssize(needs) - count_by_need[0];
    const auto by_loops = [&](Index count) {
      return context_.costs.by_loops(parts * parts * count, product_.depth());
    };
    Index best = 0;
    double least_cost = by_loops(entries);
    Index served = 0;
    for (Index slices = 1; slices <= most_slices_ && served < entries; ++slices) {
      served += count_by_need[slices];
      const double cost = by_loops(entries - served) +
                          context_.costs.by_slices(slices, lines_.size(), parts * product_.cols(),
                                                   product_.depth(), parts * served);
      if (cost < least_cost) {
        least_cost = cost;
        best = slices;
      }
    }
    return best;
  }

  /// Returns the levels C₀, C₁, ..., side by side. Each gemm adds Aₚ·[B₀ B₁ ...] to [Cₚ Cₚ₊₁ ...].
  Buffer<double> multiply_slices(Index slices) {
    Buffer<double> levels = zeroed_products(slices);
    a_.cut(slices);
    bt_.cut(slices);
    for (Index p = 0; p < slices; ++p)
      multiply_doubles(a_.slices({p, p + 1}), bt_.slices({0, slices - p}), products_in(levels, {p, slices}));
    return levels;
  }

  const SlicingContext<T>& context_;
  const Product<T>& product_;
  SlicedFactor& a_;
  SlicedFactor& bt_;
  Range rows_ = product_.c.nonzero_rows({0, product_.cols()});  ///< The other rows of C store nothing.
  Range lines_ = Range{.begin = rows_.begin * parts, .end = rows_.end * parts};
  Index column_step_ = padded_for_cache(lines_.size());
  Index most_exact_ = most_exact_terms / product_.depth();  ///< With more slices, the last level could round.
  Index most_needed_ = usual_slices(context_.precision) - least_magnitude_exponent / slice_bits;
  Index most_slices_ = std::min(most_exact_, most_needed_);
  Index too_many_ = most_slices_ + 1;
};

}  // namespace catrsm::detail
