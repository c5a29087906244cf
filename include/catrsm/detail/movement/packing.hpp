#pragma once

// Copying a patch between a piece and a message, or between two pieces. A message lists the entries in
// the order in which the source stores them.

#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/distribution/patch.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <algorithm>

namespace catrsm::detail {

/// What becomes of the entries that are already at the target.
enum class Combine { replace, add };

template <class T>
void put(const T* from, Index count, bool conjugated, T* to, Index step, Combine combine) {
  if (step == 1 && !conjugated) {
    if (combine == Combine::add) {
      for (Index i = 0; i < count; ++i) to[i] = to[i] + from[i];
    } else if (count == 1) {
      *to = *from;
    } else {
      std::copy_n(from, count, to);
    }
    return;
  }
  for (Index i = 0; i < count; ++i) {
    const T value = conjugated ? detail::conjugate(from[i]) : from[i];
    to[i * step] = combine == Combine::add ? T(to[i * step] + value) : value;
  }
}

/// The patch's `here` is in `from`.
template <class T>
void pack(const LocalMatrix<T>& from, const Patch& patch, [[maybe_unused]] T* message) {
  if (from.row_major) return pack(from.transposed(), patch.transposed(), message);
  if constexpr (!is_dry<T>) {
    patch.for_each_stretch(Contiguous::here, [&](const Run& rows, const Run& col) {
      put(&from(rows.here, col.here), rows.length, from.conjugated, message, 1, Combine::replace);
      message += rows.length;
    });
  }
}

/// The patch's `here` is in `to`.
template <class T>
void unpack([[maybe_unused]] const T* message, MemoryOrder order, const Patch& patch,
            const LocalMatrix<T>& to, Combine combine) {
  if (order == MemoryOrder::by_rows)
    return unpack(message, MemoryOrder::by_columns, patch.transposed(), to.transposed(), combine);
  if (combine == Combine::add) meter().flops += static_cast<double>(patch.size());
  if constexpr (!is_dry<T>) {
    patch.for_each_stretch(Contiguous::here, [&](const Run& rows, const Run& col) {
      put(message, rows.length, false, &to(rows.here, col.here), to.row_step(), combine);
      message += rows.length;
    });
  }
}

/// From the patch's `here` to its `there`.
template <class T>
void copy_patch(const LocalMatrix<T>& from, const Patch& patch, const LocalMatrix<T>& to, Combine combine) {
  if (from.row_major) return copy_patch(from.transposed(), patch.transposed(), to.transposed(), combine);
  if (combine == Combine::add) meter().flops += static_cast<double>(patch.size());
  if constexpr (!is_dry<T>) {
    patch.for_each_stretch(Contiguous::here_and_there, [&](const Run& rows, const Run& col) {
      put(&from(rows.here, col.here), rows.length, from.conjugated, &to(rows.there, col.there), to.row_step(),
          combine);
    });
  }
}

}  // namespace catrsm::detail
