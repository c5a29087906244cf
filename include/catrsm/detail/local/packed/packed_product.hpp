#pragma once

// The product C += α·A·B of PackedKernels. This file chooses how to block it, and blocked_product.hpp has the
// loops.
//
// Packing an entry takes about as long as six multiply-adds. So it is skipped wherever a factor is as fast to
// read where it lies, or is used too seldom to repay it:
//
//     any product         B is used in place if it is stored by columns, unless both A and B are large.
//     a small product     Both factors are used in place: see small_product.hpp.
//     a thin product      C has only a few columns or rows, and the large factor is used in place.
//
// The sizes in this file are rules of thumb, which were measured with AVX2 on AMD Zen 2 and Zen 3.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/thread_pool.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed/blocked_product.hpp>
#include <catrsm/detail/local/packed/first_level_cache.hpp>
#include <catrsm/detail/local/packed/kept_slivers.hpp>
#include <catrsm/detail/local/packed/packed_context.hpp>
#include <catrsm/detail/local/packed/product.hpp>
#include <catrsm/detail/local/packed/slivers.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <memory>
#include <new>

namespace catrsm::detail {

/// A product is thin if C has at most this many columns, or rows. Its time is that of reading the large
/// factor.
inline constexpr Index max_thin_width = 8;

/// If a deep A is stored by rows, it is still used in place when C has up to this many columns.
inline constexpr Index max_streamed_cols = 24;

/// With this blocking, a block of A takes up to 240 KiB with AVX2, and 480 KiB with AVX-512. That is half of
/// the second-level cache of most processors that have them.
inline constexpr Blocking usual_blocking{.depth = 320, .slivers = 8};

/// If C has at most `max_narrow_cols` columns, much of the time goes into packing A. That is faster if it
/// reads longer stretches of fewer columns.
inline constexpr Index max_narrow_cols = 48;
inline constexpr Blocking narrow_blocking{.depth = 128, .slivers = 16};

/// A block of B is read once for each block of A. In place, each of its columns may be on a page of its own,
/// and too many pages overflow the processor's table of them (the TLB). So a B with more columns than this is
/// packed, unless A has too few rows to repay that.
inline constexpr Index max_cols_in_place = 512;
inline constexpr Index min_rows_to_pack_for = 384;

/// Returns whether Bᵀ is full, and B is stored by columns. The micro-kernels then read it in long stretches.
template <class T>
bool has_contiguous_depth(const LocalPiece<T>& bt) {
  return bt.is_full() && bt.entries.row_major;
}

/// Returns whether Bᵀ is as fast to read where it lies as it would be if it were packed.
template <class T>
bool is_as_good_as_packed(const LocalPiece<T>& bt) {
  return has_contiguous_depth(bt) && bt.rows() <= max_cols_in_place;
}

/// Returns a packed copy of a factor. It returns null if a product would not pack the factor anyway, or if
/// there is no memory for the copy. Products without a copy are as accurate, but may round differently.
template <class T>
std::unique_ptr<const PackedCopy> packed_copy_of(const PackedContext<T>& context, const LocalPiece<T>& matrix,
                                                 Factor factor) {
  const bool is_left = factor == Factor::left;
  const LocalPiece<T> a = is_left ? matrix : matrix.transposed();
  if (!is_left && is_as_good_as_packed(a)) return nullptr;
  const Index width = is_left ? context.micro.tile_rows : context.micro.tile_cols;
  try {
    auto kept = std::make_unique<const KeptSlivers<T>>(a.entries, width);
    pack_on_threads(context, a, kept->slivers());
    return kept;
  } catch (const std::bad_alloc&) {
    return nullptr;
  } catch (const OutOfMemory&) {
    return nullptr;
  }
}

/// Computes a product with a given blocking, but packs any factor that cannot be used in place.
///
/// A packed copy serves only whole slivers of A, and use in place serves only whole vectors. So the rows that
/// are left over at either end are packed, and multiplied separately.
template <class T>
void multiply_with(const PackedContext<T>& context, Product<T> product, Blocking blocking) {
  const auto* const kept_b = KeptSlivers<T>::of(product.bt.entries, context.micro.tile_cols);
  if (kept_b && kept_b->rows_in_whole_slivers(product.bt.entries).size() < product.cols())
    product.bt.entries.packed = nullptr;
  blocking.b_in_place = (blocking.b_in_place && product.bt.is_full()) || is_as_good_as_packed(product.bt) ||
                        (has_contiguous_depth(product.bt) && product.rows() < min_rows_to_pack_for);

  Range suited{0, product.rows()};
  const auto* const kept_a = KeptSlivers<T>::of(product.a.entries, context.micro.tile_rows);
  blocking.a_in_place = blocking.a_in_place && !kept_a && product.a.is_full() && !product.a.entries.row_major;
  if (kept_a) suited = kept_a->rows_in_whole_slivers(product.a.entries);
  if (blocking.a_in_place) suited.end -= product.rows() % context.micro.vector_size;
  if (!suited.empty()) multiply_in_blocks(context, product.for_rows(suited), blocking);

  product.a.entries.packed = nullptr;
  for (const Range rows : {Range{0, suited.begin}, Range{suited.end, product.rows()}}) {
    if (!rows.empty())
      multiply_in_blocks(context, product.for_rows(rows),
                         {.depth = usual_blocking.depth, .slivers = 1, .b_in_place = blocking.b_in_place});
  }
}

/// Computes a thin product whose C is full and has few columns. A is stored by columns, or has a packed copy.
///
/// It takes C in strips of rows, which stay in the second-level cache while a few columns of A at a time
/// stream by.
template <class T>
void multiply_by_streaming_columns(const PackedContext<T>& context, const Product<T>& product) {
  constexpr Index slivers_per_strip = 128;
  constexpr Index line = cache_line / sizeof(T);
  const Index tile_rows = context.micro.tile_rows;
  const bool is_kept = KeptSlivers<T>::of(product.a.entries, tile_rows) != nullptr;
  const Index strip_rows = even_block_size(product.rows(), slivers_per_strip * tile_rows, tile_rows);

  // Columns that are a power of two apart compete for the same 8 places in the first-level cache. So no more
  // than that are read side by side, unless they are too short to repay the bookkeeping of a block.
  constexpr Index fewest_entries_in_block = 4096;
  const Index depth = std::clamp<Index>(fewest_entries_in_block / strip_rows, 8, usual_blocking.depth);
  const Blocking streaming{.depth = depth, .slivers = 32, .a_in_place = true, .b_in_place = true};

  for_each_task(context.threads, ceil_div(product.rows(), strip_rows), [&](Index number) {
    Product<T> strip = product.for_rows(nth_block(number, product.rows(), strip_rows));
    // For the same reason, the strip is worked on in a copy whose columns are an odd number of lines apart.
    const LocalMatrix<T> given = strip.c.entries;
    const Index col_step = round_up(strip.rows(), 2 * line) + line;
    T* const room = PackingBuffer::room<T>(PackingBuffer::for_result, col_step * strip.cols());
    strip.c.entries = {{room, strip.rows(), strip.cols(), col_step}};
    context.micro.copy(given, strip.c.entries);
    multiply_with(context.alone(), strip, is_kept ? narrow_blocking : streaming);
    context.micro.copy(strip.c.entries, given);
  });
}

/// Computes a product whose C is full and has few columns, and whose A is full and stored by rows.
///
/// In the transposed product that large factor is on the right and stored by columns, so it is used in place.
/// The small factor has few slivers, so the blocks can be deep, and the large one is read in long stretches.
template <class T>
void multiply_by_streaming_rows(const PackedContext<T>& context, const Product<T>& product) {
  constexpr Blocking deep{.depth = 1024, .slivers = 8};
  multiply_with(context, product.transposed(), deep);
}

/// Returns the blocking of a product that is not thin.
template <class T>
Blocking blocking_for(const Product<T>& product) {
  Blocking blocking = product.cols() <= max_narrow_cols ? narrow_blocking : usual_blocking;
  // A shallow block has room for more rows, and then C is updated in longer stretches.
  constexpr Index most_growth = 8;
  blocking.slivers *= std::clamp<Index>(blocking.depth / product.depth(), 1, most_growth);
  blocking.b_in_place = fits_first_level_in_place(product.bt.entries);
  return blocking;
}

/// Computes a product, none of whose operands is empty.
template <class T>
void multiply_packed(const PackedContext<T>& given_context, const Product<T>& given) {
  CATRSM_EXPECTS(given.has_sizes_that_fit() && given.rows() > 0 && given.cols() > 0 && given.depth() > 0);
  const Product<T> tall = given.rows() >= given.cols() ? given : given.transposed();
  // A product that is thinner than `max_thin_width` takes about as long as one of that width.
  const PackedContext<T> context =
      given_context.for_job(tall.rows(), std::max(tall.cols(), max_thin_width), tall.depth());
  if (tall.a.is_full() && tall.c.is_full() && !fits_first_level_if_packed(tall.a.entries)) {
    const bool is_thin = tall.cols() <= max_thin_width;
    const bool is_kept = KeptSlivers<T>::of(tall.a.entries, context.micro.tile_rows) != nullptr;
    if (is_kept || !tall.a.entries.row_major) {
      if (is_thin) return multiply_by_streaming_columns(context, tall);
    } else if (is_thin || (tall.cols() <= max_streamed_cols && tall.depth() > usual_blocking.depth)) {
      return multiply_by_streaming_rows(context, tall);
    }
  }

  // The vectors run down the columns of C, so those should be contiguous.
  Product<T> product = given.c.entries.row_major ? given.transposed() : given;
  // Reading memory backwards slows a wide product by about 4%, so it goes forwards, as a BLAS's would.
  if (tall.cols() > max_narrow_cols) product.order = SummationOrder::forwards;
  multiply_with(context, product, blocking_for(product));
}

}  // namespace catrsm::detail
