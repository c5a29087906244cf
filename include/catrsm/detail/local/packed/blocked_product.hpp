#pragma once

// The loops that cut a product into blocks that fit the caches. They are those of Goto and van de Geijn
// ("Anatomy of High-Performance Matrix Multiplication", 2008):
//
//     1   for each block of C's columns:
//     2       for each block of the depth:
//     3           pack that block of B                        it stays in the last-level cache
//     4           for each block of C's rows:                 the threads share these out
//     5               pack that block of A                    it stays in the second-level cache
//     6               multiply the two, a tile at a time      tile_loops.hpp
//
// A factor is not packed if it has a packed copy already, or if it is as fast to read where it lies.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/thread_pool.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed/kept_slivers.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/packed/packed_context.hpp>
#include <catrsm/detail/local/packed/product.hpp>
#include <catrsm/detail/local/packed/slivers.hpp>
#include <catrsm/detail/local/packed/tile_loops.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The sizes of a product's blocks, and which factors to use where they lie.
struct Blocking {
  Index depth;    ///< A block has at most this depth.
  Index slivers;  ///< A block of A has at most this many slivers.
  /// If this is set, A must be full, be stored by columns, and have a whole number of vectors in each column.
  bool a_in_place = false;
  bool b_in_place = false;  ///< If this is set, B must be full.
};

/// Returns the size of the fewest blocks, of about equal size, that cut up `size`. It is a multiple of
/// `unit`, and is at most `largest` rounded up to one.
inline Index even_block_size(Index size, Index largest, Index unit = 1) {
  return round_up(size <= largest ? size : ceil_div(size, ceil_div(size, largest)), unit);
}

/// Returns the slivers of a factor, which it packs into one of this thread's buffers if it must.
template <class T>
Slivers<T> slivers_of(const PackedContext<T>& context, const LocalPiece<T>& factor, Index width,
                      bool in_place, PackingBuffer::Use buffer) {
  if (const auto* kept = KeptSlivers<T>::of(factor.entries, width)) return kept->slivers_of(factor.entries);
  if (in_place) return Slivers<T>::in_place(factor.entries, width);
  const Slivers<T> packed = room_for_slivers<T>(buffer, factor.rows(), width, factor.cols());
  pack_on_threads(context, factor, packed);
  return packed;
}

/// Runs lines 4 to 6. If the blocks of rows are too few to keep the threads equally busy, it cuts the columns
/// too.
template <class T>
void multiply_row_blocks(const PackedContext<T>& context, const Product<T>& product, const Blocking& blocking,
                         const Slivers<T>& slivers_of_b) {
  // Each block of columns packs A again, so there are no more than needed. Both numbers are rules of thumb.
  constexpr Index tasks_per_thread = 6;
  constexpr Index fewest_cols = 192;
  const MicroKernels<T>& micro = context.micro;
  const Index block_rows =
      even_block_size(product.rows(), blocking.slivers * micro.tile_rows, micro.tile_rows);
  const Index row_blocks = ceil_div(product.rows(), block_rows);
  const Index wanted_col_blocks =
      context.threads == 1 ? 1 : ceil_div(tasks_per_thread * context.threads, row_blocks);
  const Index block_cols =
      round_up(std::max(ceil_div(product.cols(), wanted_col_blocks), fewest_cols), micro.tile_cols);
  const Index col_blocks = ceil_div(product.cols(), block_cols);

  // The longest rows of a triangle are taken first, so that the threads end at about the same time.
  const bool goes_up =
      product.c.structure.kind == Structure::lower || product.a.structure.kind == Structure::lower;
  for_each_task(context.threads, row_blocks * col_blocks, [&](Index task) {
    const Index row_block = goes_up ? row_blocks - 1 - task / col_blocks : task / col_blocks;
    const Range rows = nth_block(row_block, product.rows(), block_rows);
    const Range cols = nth_block(task % col_blocks, product.cols(), block_cols);
    if (intersection(rows, product.c.nonzero_rows(cols)).empty()) return;

    const Product<T> block = product.for_rows(rows).for_cols(cols);
    const Slivers<T> slivers_of_a = slivers_of(context.alone(), block.a, micro.tile_rows, blocking.a_in_place,
                                               PackingBuffer::for_left_factor);  // line 5
    multiply_slivers(micro, block, slivers_of_a,
                     slivers_of_b.from(cols.begin / micro.tile_cols, 0));  // line 6
  });
}

/// Runs lines 1 to 6, on all the context's threads. A factor with a packed copy must consist of whole slivers
/// of it.
template <class T>
void multiply_in_blocks(const PackedContext<T>& context, const Product<T>& product,
                        const Blocking& blocking) {
  CATRSM_EXPECTS(product.has_sizes_that_fit());
  // A row of a block of B takes this many bytes, so the block takes 5 MiB at the usual depth. It is a rule of
  // thumb.
  constexpr Index bytes_per_row_of_b = 16384;
  const Index tile_cols = context.micro.tile_cols;
  const Index block_cols = even_block_size(product.cols(), bytes_per_row_of_b / sizeof(T), tile_cols);
  const Index block_depth = even_block_size(product.depth(), blocking.depth);
  const Index depth_blocks = ceil_div(product.depth(), block_depth);

  for (Index j = 0; j * block_cols < product.cols(); ++j) {  // line 1
    const Product<T> columns = product.for_cols(nth_block(j, product.cols(), block_cols));
    for (Index turn = 0; turn < depth_blocks; ++turn) {  // line 2
      const Index k = product.order == SummationOrder::forwards ? turn : depth_blocks - 1 - turn;
      const Product<T> step = columns.for_depth(nth_block(k, product.depth(), block_depth));
      const Slivers<T> slivers_of_b = slivers_of(context, step.bt, tile_cols, blocking.b_in_place,
                                                 PackingBuffer::for_right_factor);  // line 3
      multiply_row_blocks(context, step, blocking, slivers_of_b);
    }
  }
}

}  // namespace catrsm::detail
