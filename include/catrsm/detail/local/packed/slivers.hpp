#pragma once

// A factor of a product, cut into the slivers that the micro-kernels read.
//
// The left factor A is cut into slivers of rows. The right factor B is cut into slivers of columns, so it is
// handled here as Bᵀ. Either way, a sliver is `width` rows of some matrix, and its columns are the depth.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/thread_pool.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/packed/packed_context.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Says where the slivers of a matrix lie in memory. They are never conjugated, even if the matrix is.
template <class T>
struct Slivers {
  T* data;
  Index width;        ///< A sliver has this many rows.
  Index sliver_step;  ///< This is the distance from one sliver to the next.
  Index row_step;     ///< This is the distance from one row of a sliver to the next.
  Index depth_step;   ///< This is the distance from one column of a sliver to the next.

  /// Returns the slivers of a matrix that is used where it lies.
  static Slivers in_place(const LocalMatrix<T>& a, Index width) {
    return {a.stored.data, width, width * a.row_step(), a.row_step(), a.col_step()};
  }

  /// Returns packed slivers: dense column-major arrays that lie one after another, from `room` on.
  static Slivers packed(T* room, Index width, Index depth) { return {room, width, width * depth, 1, width}; }

  /// Returns the number of entries that the packed slivers of a matrix take.
  static Index room_for(Index rows, Index width, Index depth) { return round_up(rows, width) * depth; }

  /// Returns the address of column k of a sliver.
  T* column(Index sliver, Index k) const { return data + sliver * sliver_step + k * depth_step; }

  /// Returns the slivers of the block that starts at column k of a sliver.
  Slivers from(Index sliver, Index k) const {
    return {column(sliver, k), width, sliver_step, row_step, depth_step};
  }

  /// Returns the first `rows` rows of one packed sliver, as a matrix of `depth` columns.
  LocalMatrix<T> as_matrix(Index sliver, Index rows, Index depth) const {
    CATRSM_EXPECTS(row_step == 1 && rows <= width);
    return {{column(sliver, 0), rows, depth, depth_step}};
  }
};

/// Returns room for the packed slivers of a `rows` × `depth` matrix, in one of this thread's buffers.
template <class T>
Slivers<T> room_for_slivers(PackingBuffer::Use buffer, Index rows, Index width, Index depth) {
  return Slivers<T>::packed(PackingBuffer::room<T>(buffer, Slivers<T>::room_for(rows, width, depth)), width,
                            depth);
}

/// Fills up the last vector of each column of a packed sliver with copies of the last row. Unlike zeros, the
/// copies cannot meet an infinity and raise a floating-point flag that the product itself would not.
template <class T>
void repeat_last_row(const MicroKernels<T>& micro, const LocalMatrix<T>& sliver) {
  const Index rows = sliver.rows();
  const Index padded_rows = std::min(round_up(rows, micro.vector_size), sliver.col_step());
  for (Index i = rows; i < padded_rows; ++i) {
    for (Index k = 0; k < sliver.cols(); ++k) sliver.stored(i, k) = sliver.stored(rows - 1, k);
  }
}

/// Packs a full matrix.
template <class T>
void pack_full(const MicroKernels<T>& micro, const LocalMatrix<T>& a, const Slivers<T>& to) {
  CATRSM_EXPECTS(to.width == micro.tile_rows || to.width == micro.tile_cols);
  if (a.empty()) return;
  const Index whole_slivers = a.rows() / to.width;
  const Range ragged{whole_slivers * to.width, a.rows()};
  if (whole_slivers > 0) {
    const auto pack = to.width == micro.tile_rows ? micro.pack_by_tile_rows : micro.pack_by_tile_cols;
    pack(a.block_of_rows({0, ragged.begin}), to.data, to.sliver_step);
  }
  if (ragged.empty()) return;
  const LocalMatrix<T> last = to.as_matrix(whole_slivers, ragged.size(), a.cols());
  micro.copy(a.block_of_rows(ragged), last);
  repeat_last_row(micro, last);
}

/// Packs a piece. Of each sliver it sets only the columns that can be nonzero, and in those it writes out the
/// zeros and any unit diagonal. It reads no entry that the piece does not store.
///
/// It halves the block that the diagonal crosses, so that most entries are read in long stretches of memory.
template <class T>
void pack_piece(const MicroKernels<T>& micro, const LocalPiece<T>& a, const Slivers<T>& to) {
  if (a.is_full()) return pack_full(micro, a.entries, to);
  const Range all_rows{0, a.rows()};
  const Range stored = a.cols_stored_in_all(all_rows);
  pack_full(micro, a.entries.block_of_cols(stored), to.from(0, stored.begin));

  const Range crossed = a.crossed_cols(all_rows);
  if (crossed.empty()) return;
  const Index slivers = ceil_div(a.rows(), to.width);
  if (slivers == 1) {
    const LocalMatrix<T> steps = to.from(0, crossed.begin).as_matrix(0, a.rows(), crossed.size());
    write_out(a.block_of_cols(crossed), steps);
    return repeat_last_row(micro, steps);
  }
  const Index middle = slivers / 2 * to.width;
  pack_piece(micro, a.block({0, middle}, crossed), to.from(0, crossed.begin));
  pack_piece(micro, a.block({middle, a.rows()}, crossed), to.from(slivers / 2, crossed.begin));
}

/// Packs a piece, on as many of the context's threads as pay.
template <class T>
void pack_on_threads(const PackedContext<T>& context, const LocalPiece<T>& a, const Slivers<T>& to) {
  // Both numbers are rules of thumb.
  constexpr Index multiply_adds_per_copy = 16;
  constexpr Index slivers_per_task = 32;
  const Index task_rows = slivers_per_task * to.width;
  const int threads = context.for_job(a.rows(), a.cols(), multiply_adds_per_copy).threads;
  for_each_task(threads, ceil_div(a.rows(), task_rows), [&](Index task) {
    pack_piece(context.micro, a.block_of_rows(nth_block(task, a.rows(), task_rows)),
               to.from(task * slivers_per_task, 0));
  });
}

/// Sets the entries that a piece stores to those of a full matrix.
template <class T>
void copy_stored(const MicroKernels<T>& micro, const LocalMatrix<T>& from, const LocalPiece<T>& to) {
  CATRSM_EXPECTS(from.rows() == to.rows() && from.cols() == to.cols() && !from.empty());
  const Range all_cols{0, to.cols()};
  const Range stored = to.rows_stored_in_all(all_cols);
  if (!stored.empty()) micro.copy(from.block_of_rows(stored), to.entries.block_of_rows(stored));
  if (to.is_full()) return;
  const Range crossed = to.crossed_rows(all_cols);
  for_each_stored_entry(to.block_of_rows(crossed),
                        [&](T& entry, Index i, Index j) { entry = from(crossed.begin + i, j); });
}

}  // namespace catrsm::detail
