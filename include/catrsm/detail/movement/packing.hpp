#pragma once

// These functions copy the entries of a Patch: from a piece into a message, from a message into a piece, or
// straight from one piece to another.
//
// A message holds entries and no indices, since both ends can work out the same patch. The entries come in
// the memory order of the source, so the sender always reads contiguously. The receiver transposes if it
// must. In a dry run nothing is copied, but the additions are still counted.

#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/copy_block.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <concepts>
#include <iterator>

namespace catrsm::detail {

/// Whether the entries that arrive replace those of the target, or are added to them.
enum class Combine { replace, add };

/// Sets to[i·step] := from[i], or adds from[i] to it, for 0 ≤ i < count.
template <class T>
void combine_entries(const T* from, Index count, T* to, Index step, Combine combine) {
  if (step != 1) {
    for (Index i = 0; i < count; ++i)
      to[i * step] = combine == Combine::add ? T(to[i * step] + from[i]) : from[i];
  } else if (combine == Combine::add) {
    for (Index i = 0; i < count; ++i) to[i] = to[i] + from[i];
  } else if (count == 1) {
    *to = *from;  // A cyclic layout has many runs of one entry, which are not worth a call of memmove.
  } else {
    std::copy_n(from, count, to);
  }
}

/// Does `combine_entries` with a stretch of one column of `from`. If `from` is a conjugated view, it takes
/// the conjugates of the stored entries.
template <class T>
void combine_stretch(const LocalMatrix<T>& from, const Run& rows, const Run& col, T* to, Index step,
                     Combine combine) {
  const T* const entries = &from(rows.here, col.here);
  const Index count = rows.length;
  if (!from.conjugated) return combine_entries(entries, count, to, step, combine);
  for (Index i = 0; i < count; ++i) {
    const T value = detail::conjugate(entries[i]);
    to[i * step] = combine == Combine::add ? T(to[i * step] + value) : value;
  }
}

/// Returns whether a patch that goes into a piece stored by rows is better transposed a block at a time, than
/// copied a stretch at a time. It is if it is full, and its runs of columns are not very short.
inline bool is_worth_transposing_in_blocks(const Patch& patch) {
  constexpr Index shortest_mean_run = 4;  // This is the side of the squares that `copy_block` transposes.
  return patch.structure.kind == Structure::full &&
         length_of(*patch.cols) >= shortest_mean_run * std::ssize(*patch.cols);
}

/// Copies or adds a block that is stored by columns to one that is stored by rows.
template <class T>
void combine_transposing(const LocalMatrix<T>& from, const LocalMatrix<T>& to, Combine combine) {
  CATRSM_EXPECTS(!from.row_major && to.row_major && !from.empty());
  if constexpr (std::same_as<T, float> || std::same_as<T, double>) {
    if (combine == Combine::replace) return copy_block(from, to);
  }
  // A few columns are read side by side, so that whole cache lines are written. Their number is a rule of
  // thumb.
  constexpr Index cols_at_a_time = 8;
  for (Index first = 0; first < from.cols(); first += cols_at_a_time) {
    const Index end = std::min(first + cols_at_a_time, from.cols());
    for (Index i = 0; i < from.rows(); ++i) {
      T* const row = &to.stored(0, i);
      for (Index j = first; j < end; ++j) {
        const T value = from.conjugated ? detail::conjugate(from.stored(i, j)) : from.stored(i, j);
        row[j] = combine == Combine::add ? T(row[j] + value) : value;
      }
    }
  }
}

/// Counts the copy of a patch on the meter, with its additions if there are any.
template <class T>
void count_copy(const Patch& patch, Combine combine) {
  if (combine == Combine::add) meter().flops += static_cast<double>(patch.size());
  if (is_dry<T> && meter().is_traced) meter().copies += static_cast<double>(patch.size());
}

/// Writes a patch of `from` to `message`, which has room for `patch.size()` entries. The patch's `here`
/// positions refer to `from`.
template <class T>
void pack(const LocalMatrix<T>& from, const Patch& patch, [[maybe_unused]] T* message) {
  if (from.row_major) return pack(from.transposed(), patch.transposed(), message);
  count_copy<T>(patch, Combine::replace);
  if constexpr (!is_dry<T>) {
    patch.for_each_stretch(Contiguous::here, [&](const Run& rows, const Run& col) {
      CATRSM_EXPECTS(rows.here + rows.length <= from.rows() && col.here < from.cols());
      combine_stretch(from, rows, col, message, 1, Combine::replace);
      message += rows.length;
    });
  }
}

/// Reads a message that holds a full patch by columns into a piece that is stored by rows.
template <class T>
void unpack_transposing(const T* message, const Patch& patch, const LocalMatrix<T>& to, Combine combine) {
  // A LocalMatrix has no form with const entries, but the message is only read.
  const auto from =
      LocalMatrix<T>::dense(const_cast<T*>(message), length_of(*patch.rows), length_of(*patch.cols));
  const Runs row_runs = joined(*patch.rows, Contiguous::here);
  Range from_cols;
  for (const Run& cols : joined(*patch.cols, Contiguous::here)) {
    from_cols = {from_cols.end, from_cols.end + cols.length};
    Range from_rows;
    for (const Run& rows : row_runs) {
      from_rows = {from_rows.end, from_rows.end + rows.length};
      combine_transposing(from.block(from_rows, from_cols),
                          to.block(rows.positions_here(), cols.positions_here()), combine);
    }
  }
}

/// Reads a message that was packed from a piece in `source_order` into a patch of `to`. The patch's `here`
/// positions refer to `to`.
template <class T>
void unpack([[maybe_unused]] const T* message, MemoryOrder source_order, const Patch& patch,
            const LocalMatrix<T>& to, Combine combine) {
  if (source_order == MemoryOrder::by_rows)
    return unpack(message, MemoryOrder::by_columns, patch.transposed(), to.transposed(), combine);
  count_copy<T>(patch, combine);
  if constexpr (!is_dry<T>) {
    if (to.row_major && is_worth_transposing_in_blocks(patch))
      return unpack_transposing(message, patch, to, combine);
    patch.for_each_stretch(Contiguous::here, [&](const Run& rows, const Run& col) {
      CATRSM_EXPECTS(rows.here + rows.length <= to.rows() && col.here < to.cols());
      combine_entries(message, rows.length, &to(rows.here, col.here), to.row_step(), combine);
      message += rows.length;
    });
  }
}

/// Copies or adds a patch from its `here` positions in `from` to its `there` positions in `to`.
template <class T>
void copy_patch(const LocalMatrix<T>& from, const Patch& patch, const LocalMatrix<T>& to, Combine combine) {
  if (from.row_major) return copy_patch(from.transposed(), patch.transposed(), to.transposed(), combine);
  count_copy<T>(patch, combine);
  if constexpr (!is_dry<T>) {
    if (to.row_major && is_worth_transposing_in_blocks(patch)) {
      const Runs row_runs = joined(*patch.rows, Contiguous::here_and_there);
      for (const Run& cols : joined(*patch.cols, Contiguous::here_and_there)) {
        for (const Run& rows : row_runs) {
          combine_transposing(from.block(rows.positions_here(), cols.positions_here()),
                              to.block(rows.positions_there(), cols.positions_there()), combine);
        }
      }
      return;
    }
    patch.for_each_stretch(Contiguous::here_and_there, [&](const Run& rows, const Run& col) {
      CATRSM_EXPECTS(rows.here + rows.length <= from.rows() && col.here < from.cols());
      CATRSM_EXPECTS(rows.there + rows.length <= to.rows() && col.there < to.cols());
      combine_stretch(from, rows, col, &to(rows.there, col.there), to.row_step(), combine);
    });
  }
}

}  // namespace catrsm::detail
