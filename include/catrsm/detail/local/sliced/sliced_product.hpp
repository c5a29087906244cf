#pragma once

// The product C += α·A·B of scalars with many binary digits, by exact products of doubles. The idea is that
// of Ozaki, Ogita, Oishi and Rump ("Error-free transformations of matrix multiplication by using fast
// routines of matrix multiplication and its applications", 2012). For each block:
//
//   1   Scale the rows of A and the columns of B by powers of two.
//   2   Compute |A|·|B| in doubles. It shows how many slices each entry of C needs.
//   3   Choose the number of slices s.
//   4   Cut A and B into s slices of b bits, and compute the *levels* C_d = Σ Aₚ·B_q, over p + q = d < s.
//       They are integers below 2⁵³, so a gemm of doubles gets them exactly.
//   5   For each entry, add up its levels exactly, round once, and add α times that to C.
//
// What step 4 leaves out is at most ε·|A|·|B| in each entry. An entry for which s slices do not ensure that
// is computed by plain loops. So is one that meets an infinity or a NaN, or that overflows or underflows.
//
// slices.hpp has step 1 and the cutting, sliced_block.hpp steps 2 to 4, and joiner.hpp step 5. The error
// bound is derived in slice_costs.hpp.

#include <catrsm/detail/core/binary_formats.hpp>
#include <catrsm/detail/core/binary_number.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/wide_magnitude.hpp>
#include <catrsm/detail/core/working_precision.hpp>
#include <catrsm/detail/local/entry_loops.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed/blocked_product.hpp>
#include <catrsm/detail/local/packed/instruction_sets.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/packed/packed_routines.hpp>
#include <catrsm/detail/local/packed/product.hpp>
#include <catrsm/detail/local/sliced/kept_slices.hpp>
#include <catrsm/detail/local/sliced/slice_costs.hpp>
#include <catrsm/detail/local/sliced/sliced_block.hpp>
#include <catrsm/detail/local/sliced/slices.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// A block has at most this many lines of Bᵀ. It is a rule of thumb.
inline constexpr Index most_lines_of_b = 64;

/// Returns the most lines of A in a block. As a rule of thumb, that is 256, or fewer if the levels would take
/// more than 16 MiB.
constexpr Index most_lines_of_a(Index precision) {
  constexpr Index most_doubles = Index{1} << 21U;
  return std::clamp<Index>(most_doubles / most_lines_of_b / usual_slices(precision), 2, 256);
}

/// Returns the greatest depth of a block. Its levels stay exact with 1.5 times the usual number of slices.
constexpr Index most_sliced_depth(Index precision) {
  return std::max<Index>(1, most_exact_terms / (usual_slices(precision) * 3 / 2 + 3));
}

/// Computes a product by slices, whatever its size. None of its operands may be empty.
template <Sliceable T>
void multiply_by_slices(const SlicingContext<T>& context, const Product<T>& product) {
  const Index block_depth = even_block_size(product.depth(), most_sliced_depth(context.precision));
  const Index block_rows = even_block_size(product.rows(), most_lines_of_a(context.precision) / parts_of<T>);
  const Index block_cols = even_block_size(product.cols(), most_lines_of_b / parts_of<T>);
  for (const Range depth : blocks_of(product.depth(), block_depth)) {
    for (const Range rows : blocks_of(product.rows(), block_rows)) {
      if (intersection(depth, product.a.nonzero_cols(rows)).empty()) continue;
      const Product<T> strip = product.for_depth(depth).for_rows(rows);
      with_sliced_factor(strip.a, context.precision, [&](SlicedFactor& a) {
        for (const Range cols : blocks_of(product.cols(), block_cols)) {
          if (strip.c.nonzero_rows(cols).empty()) continue;
          const Product<T> block = strip.for_cols(cols);
          with_sliced_factor(block.bt, context.precision,
                             [&](SlicedFactor& bt) { SlicedBlock<T>(context, block, a, bt).multiply_add(); });
        }
      });
    }
  }
}

/// Computes a product by loops. None of its operands may be empty.
template <class T>
void multiply_by_entries(const Product<T>& product) {
  // A block of this depth keeps the columns of A that it reads in the cache. It is a rule of thumb.
  constexpr Index block_depth = 32;
  const Index blocks = ceil_div(product.depth(), block_depth);
  for (Index turn = 0; turn < blocks; ++turn) {
    const Index number = product.order == SummationOrder::forwards ? turn : blocks - 1 - turn;
    const Product<T> block = product.for_depth(nth_block(number, product.depth(), block_depth));
    EntryLoops<T> loops(block.alpha, block.a, block.bt.entries.transposed(), block.order);
    for_each_stored_entry(block.c, [&](T& entry, Index i, Index j) { loops.add_entry(entry, i, j); });
  }
}

/// Returns whether slices are likely to be faster than loops. That is judged by the sizes alone.
template <Sliceable T>
bool is_worth_slicing(const SlicingContext<T>& context, const Product<T>& product) {
  constexpr Index parts = parts_of<T>;
  const Index rows = std::min(parts * product.rows(), most_lines_of_a(context.precision));
  const Index cols = std::min(parts * product.cols(), most_lines_of_b);
  const Index depth = std::min(product.depth(), most_sliced_depth(context.precision));
  // The loops skip about half of a triangle.
  const Index entries = product.c.is_full() ? rows * cols : rows * cols / 2;
  const Index terms_per_entry = product.a.is_full() ? depth : depth / 2;
  return context.costs.by_slices(usual_slices(context.precision), rows, cols, depth, entries / parts) <
         context.costs.by_loops(entries, terms_per_entry);
}

/// Returns a 0 with the precision that a product's sums should have. Within a call all entries have one
/// precision, so it is enough to look at one of each operand.
template <Sliceable T, class Real = typename RealOf<T>::type>
Real most_precise_zero(const Product<T>& product) {
  Real zero(0);
  const auto consider = [&](const Real& x) {
    if (BinaryFormat<Real>::digits(x) > BinaryFormat<Real>::digits(zero) && is_finite_magnitude(x))
      replace_value(zero, Real(x * Real(0)));
  };
  for (const LocalPiece<T>* operand : {&product.a, &product.bt, &product.c}) {
    if (!operand->is_full()) continue;
    if constexpr (parts_of<T> == 1) {
      consider(operand->entries(0, 0));
    } else {
      consider(operand->entries(0, 0).real());
    }
  }
  return zero;
}

template <Sliceable T>
SlicingContext<T> slicing_context(const PackedRoutines<double>& doubles, const Product<T>& product) {
  using Real = typename RealOf<T>::type;
  const Real zero = most_precise_zero(product);
  const Index limbs = ceil_div(BinaryFormat<Real>::digits(zero), limb_bits);
  const auto in_loops = static_cast<double>(cost_in_loops<Real>(limbs));
  const Index vector_bytes = fastest_micro_kernels<double>().vector_size * Index{sizeof(double)};
  // A type that opts in is converted by its own arithmetic, in about one multiply-add for each limb.
  const SliceCosts costs{
      .per_term_in_loops = in_loops,
      .per_term_in_doubles = max_vector_bytes / static_cast<double>(vector_bytes),
      .per_conversion = HasOwnBinaryDigits<Real> ? static_cast<double>(limbs) * in_loops : 0};
  return {doubles, zero, costs};
}

/// Computes a product by slices or by loops. None of its operands may be empty. The threads share only the
/// products of doubles.
template <Sliceable T>
void multiply_many_digits(int threads, const Product<T>& given) {
  // The kernels' vectors run down the columns, so those should be long. Only A may be a triangle, so a
  // triangle rules out the transposed product.
  const Product<T> product = given.a.is_full() && given.rows() < given.cols() ? given.transposed() : given;
  const PackedRoutines<double> doubles(threads);
  const SlicingContext<T> context = slicing_context(doubles, product);
  // An infinite α turns even a sum of zeros into NaN.
  if (is_worth_slicing(context, product) && is_finite_magnitude(product.alpha)) {
    multiply_by_slices(context, product);
  } else {
    multiply_by_entries(product);
  }
}

}  // namespace catrsm::detail
