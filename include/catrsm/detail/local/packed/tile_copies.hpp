#pragma once

// The micro-kernels that do no arithmetic: they pack, copy, transpose or inspect entries, a vector at a time.
// micro_kernels.hpp says what each does.

#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/packed/vector.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <algorithm>
#include <bit>
#include <cstdint>
#include <limits>
#include <numeric>
#include <type_traits>

namespace catrsm::detail {

/// Transposes the square whose columns are these vectors. It swaps the off-diagonal blocks of every 2 × 2
/// square, then those of every 4 × 4 square, and so on.
template <int block = 1, class V>
[[gnu::always_inline]] inline void transpose_in_registers(V (&columns)[V::size]) {
  if constexpr (block < V::size) {
#pragma GCC unroll 16
    for (int j = 0; j < V::size; ++j) {
      if (j / block % 2 == 0) V::template swap_blocks<block>(columns[j], columns[j + block]);
    }
    transpose_in_registers<2 * block>(columns);
  }
}

/// Copies the square that starts at `from(i, j)` to its transposed place in `to`.
template <class V, class T>
[[gnu::always_inline]] inline void copy_square(const Block<T>& from, const Block<T>& to, Index i, Index j) {
  V square[V::size];
#pragma GCC unroll 16
  for (int at = 0; at < V::size; ++at) square[at] = V::load(&from(i, j + at));
  transpose_in_registers(square);
#pragma GCC unroll 16
  for (int at = 0; at < V::size; ++at) square[at].store(&to(j, i + at));
}

/// Sets the array `to` to the transpose of the array `from`.
template <class V, class T>
[[gnu::always_inline]] inline void copy_transposed(const Block<T> from, const Block<T> to) {
  const Index whole_rows = from.rows - from.rows % V::size;
  const Index whole_cols = from.cols - from.cols % V::size;
  // To avoid conflict misses, the inner loop runs down the array with the larger leading dimension.
  if (from.leading_dimension >= to.leading_dimension) {
    for (Index j = 0; j < whole_cols; j += V::size) {
      for (Index i = 0; i < whole_rows; i += V::size) copy_square<V>(from, to, i, j);
    }
  } else {
    for (Index i = 0; i < whole_rows; i += V::size) {
      for (Index j = 0; j < whole_cols; j += V::size) copy_square<V>(from, to, i, j);
    }
  }

  // The entries below the squares, and those to their right, are copied one at a time.
  for (Index i = whole_rows; i < from.rows; ++i) {
    for (Index j = 0; j < whole_cols; ++j) to(j, i) = from(i, j);
  }
  for (Index j = whole_cols; j < from.cols; ++j) {
    for (Index i = 0; i < from.rows; ++i) to(j, i) = from(i, j);
  }
}

/// Packs slivers of `width` rows.
template <class T, int bytes, int width>
struct PackSlivers {
  /// This is the longest vector that both fits in a register and divides the width.
  using V = Vector<T, std::gcd(bytes, width* int{sizeof(T)})>;

  [[gnu::always_inline]] static void run(const LocalMatrix<T>& matrix, T* to, Index sliver_step) {
    const Block<T> from = matrix.stored;
    const Index slivers = matrix.rows() / width;
    const Index depth = matrix.cols();
    if (matrix.row_major) {
      for (Index s = 0; s < slivers; ++s) {
        copy_transposed<V, T>({&from(0, s * width), depth, width, from.leading_dimension},
                              {to + s * sliver_step, width, depth, width});
      }
      return;
    }

    // A pass goes down a few columns, through all the slivers, so that it reads long stretches of memory.
    // Meanwhile it prefetches the columns of the next pass. Their number is a rule of thumb.
    constexpr Index cols_per_pass = 4;
    for (Index first = 0; first < depth; first += cols_per_pass) {
      const Index end = std::min(first + cols_per_pass, depth);
      for (Index s = 0; s < slivers; ++s) {
        for (Index k = first; k < end; ++k) {
          const T* const column = &from(s * width, k);
#pragma GCC unroll 8
          for (int i = 0; i < width; i += cache_line / sizeof(T))
            __builtin_prefetch(column + cols_per_pass * from.leading_dimension + i);
#pragma GCC unroll 8
          for (int i = 0; i < width; i += V::size)
            V::load(column + i).store(to + s * sliver_step + k * width + i);
        }
      }
    }
  }
};

template <class T, int bytes>
struct CopyMatrix {
  using V = Vector<T, bytes>;

  [[gnu::always_inline]] static void run(const LocalMatrix<T>& source, const LocalMatrix<T>& target) {
    const Block<T> from = source.stored;
    const Block<T> to = target.stored;
    if (source.row_major != target.row_major) return copy_transposed<V>(from, to);
    const Index whole_rows = from.rows - from.rows % V::size;
    for (Index j = 0; j < from.cols; ++j) {
      for (Index i = 0; i < whole_rows; i += V::size) V::load(&from(i, j)).store(&to(i, j));
      for (Index i = whole_rows; i < from.rows; ++i) to(i, j) = from(i, j);
    }
  }
};

/// Looks for infinities and NaN. It works on the bits of the numbers, so that it sets off no trap, and so
/// that -ffast-math cannot assume the answer.
template <class T, int bytes>
struct IsFinite {
  using V = Vector<T, bytes>;
  using Real = typename V::Real;
  using Bits = std::conditional_t<sizeof(Real) == sizeof(std::int32_t), std::int32_t, std::int64_t>;
  using VectorOfBits [[gnu::vector_size(bytes)]] = Bits;

  [[gnu::always_inline]] static bool run(const LocalMatrix<T>& matrix) {
    // The bits of |x|, read as an integer, exceed those of the greatest number just if x is not finite. The
    // bitwise OR of all the differences is negative if any one of them is.
    constexpr Bits all_but_sign = std::numeric_limits<Bits>::max();
    constexpr auto greatest = std::bit_cast<Bits>(std::numeric_limits<Real>::max());
    const Block<T> a = matrix.stored;
    const Index whole_rows = a.rows - a.rows % V::size;
    VectorOfBits margins{};
    Bits margin = 0;
    for (Index j = 0; j < a.cols; ++j) {
      for (Index i = 0; i < whole_rows; i += V::size)
        margins |= greatest - (reinterpret_cast<VectorOfBits>(V::load(&a(i, j)).reals) & all_but_sign);
      const auto* const reals = reinterpret_cast<const Real*>(&a(0, j));
      for (Index at = whole_rows * V::reals_per_entry; at < a.rows * V::reals_per_entry; ++at)
        margin |= greatest - (std::bit_cast<Bits>(reals[at]) & all_but_sign);
    }
    for (int at = 0; at < V::size * V::reals_per_entry; ++at) margin |= margins[at];
    return margin >= 0;
  }
};

}  // namespace catrsm::detail
