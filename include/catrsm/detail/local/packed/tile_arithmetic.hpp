#pragma once

// The arithmetic of the micro-kernels, for any size of vector and of tile. micro_kernels.hpp says what they
// compute.
//
// Every loop over a tile is unrolled completely, so that the compiler can keep the tile in registers.

#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/packed/vector.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// A tile of `height` vectors by `width` columns.
template <class T, int bytes, int height, int width>
struct Tile {
  using V = Vector<T, bytes>;
  using Real = typename V::Real;

  /// With vectors as long as a cache line, A is prefetched this many columns ahead. It is a rule of thumb.
  /// With shorter ones, the processor's own prefetcher was measured to keep up.
  static constexpr int prefetched_columns = 8;

  V columns[width][height];

  /// Returns A·B. This is the loop in which nearly all of catrsm's flops are done. If it `prefetches`, then
  /// meanwhile it asks for as many entries as the slivers are deep, from `upcoming` on.
  template <bool prefetches>
  [[gnu::always_inline]] static Tile product(const TileFactors<T>& factors, const T* upcoming = nullptr) {
    // A complex B counts as a real matrix with two columns, Re(B) and Im(B), for each of its own.
    constexpr int parts = V::reals_per_entry;
    V sums[width * parts][height];
#pragma GCC unroll 32
    for (int at = 0; at < width * parts * height; ++at) sums[at / height][at % height] = V{};

    // These pointers may step outside their arrays, but are never read there. With indices in their place,
    // GCC multiplies in the loop.
    const T* a = factors.a;
    const Real* row_of_b = reinterpret_cast<const Real*>(factors.b);
#pragma GCC unroll 2
    for (Index k = 0; k < factors.depth; ++k) {
      if constexpr (prefetches) __builtin_prefetch(upcoming + k);
      if constexpr (bytes >= cache_line) prefetch_column(a + prefetched_columns * factors.a_step);
      V column_of_a[height];
#pragma GCC unroll 8
      for (int i = 0; i < height; ++i) column_of_a[i] = V::load(a + i * V::size);
#pragma GCC unroll 8
      for (int j = 0; j < width * parts; ++j) {
        const Real entry_of_b = row_of_b[j / parts * factors.b_col_step * parts + j % parts];
#pragma GCC unroll 8
        for (int i = 0; i < height; ++i)
          sums[j][i] = sums[j][i].plus_real_multiple(column_of_a[i], entry_of_b);
      }
      a += factors.a_step;
      row_of_b += factors.b_step * parts;
    }

    Tile tile;
#pragma GCC unroll 32
    for (int at = 0; at < width * height; ++at) {
      const int j = at / height;
      const int i = at % height;
      if constexpr (parts == 1) {
        tile.columns[j][i] = sums[j][i];
      } else {
        // A·B = A·Re(B) + i·A·Im(B), and conj(A)·B = conj(A·conj(B)).
        const Real sign = factors.conjugates_a == factors.conjugates_b ? 1 : -1;
        const V sum = sums[2 * j][i].plus_real_multiple(sums[2 * j + 1][i].times_i(), sign);
        tile.columns[j][i] = factors.conjugates_a ? sum.conjugated() : sum;
      }
    }
    return tile;
  }

  /// Prefetches one column's worth of entries.
  [[gnu::always_inline]] static void prefetch_column(const T* column) {
#pragma GCC unroll 8
    for (int at = 0; at < height * V::size; at += cache_line / sizeof(T)) __builtin_prefetch(column + at);
  }
};

/// Computes C += α·A·B for a column of tiles.
template <class T, int bytes, int height, int width>
struct MultiplyTiles {
  using V = Vector<T, bytes>;
  using Sums = Tile<T, bytes, height, width>;

  [[gnu::always_inline]] static void run(const TileFactors<T>& first, const T& alpha,
                                         const TileColumn<T>& where) {
    // Local copies cannot alias C, so the compiler need not reload them after each store.
    TileFactors<T> factors = first;
    const TileColumn<T> column = where;
    // If no sliver follows, prefetching from `b` on is harmless, and saves a test in the inner loop.
    const T* const next_b = column.next_b.start != nullptr ? column.next_b.start : first.b;
    for (Index tile = 0; tile < column.tiles; ++tile) {
      T* const c = column.c + tile * height * V::size;
#pragma GCC unroll 8
      for (int j = 0; j < width; ++j) Sums::prefetch_column(c + j * column.c_step + V::size - 1);

      factors.a = first.a + tile * column.a_sliver_step;
      const auto my_run = static_cast<unsigned>(column.next_b.first_tile + tile) % width;
      const Sums sums = Sums::template product<true>(factors, next_b + my_run * column.next_b.run_step);
      const T factor = alpha;
#pragma GCC unroll 32
      for (int at = 0; at < width * height; ++at) {
        T* const entries = c + at / height * column.c_step + at % height * V::size;
        V::load(entries).plus_multiple(sums.columns[at / height][at % height], factor).store(entries);
      }
    }
  }
};

/// Takes a TriangleStep for `rows` rows of X, each of which is `height` vectors long.
template <class T, int bytes, int height, int rows>
struct StepOnTile {
  using V = Vector<T, bytes>;
  using Sums = Tile<T, bytes, height, rows>;

  [[gnu::always_inline]] static void run(const TriangleStep<T>& given) {
    // These sums are L(S, P)·X(P). The triangle is in cache, so there is nothing new to prefetch.
    Sums sums = Sums::template product<false>(given.factors);
    const TriangleStep<T> step = given;  // A local copy cannot alias X, so it need not be reloaded.
    if (step.action == Action::solve) {
      solve(step, sums);
    } else {
      multiply(step, sums);
    }
  }

 private:
  /// Computes X(S) := L(S, S)⁻¹·(X(S) − sums), by substitution.
  [[gnu::always_inline]] static void solve(const TriangleStep<T>& step, Sums& sums) {
#pragma GCC unroll 32
    for (int at = 0; at < rows * height; ++at) {
      V& sum = sums.columns[at / height][at % height];
      sum = V::load(row_of_x(step, at / height) + at % height * V::size) - sum;
    }
#pragma GCC unroll 8
    for (int j = 0; j < rows; ++j) {
      V(&x_j)[height] = sums.columns[j];
      if (!step.unit) divide(x_j, step.divisors[j]);
#pragma GCC unroll 8
      for (int at = 0; at < height; ++at) x_j[at].store(row_of_x(step, j) + at * V::size);
#pragma GCC unroll 8
      for (int i = j + 1; i < rows; ++i) add_multiple(sums.columns[i], x_j, -entry_of_l(step, i, j));
    }
  }

  /// Computes X(S) := L(S, S)·X(S) + sums.
  [[gnu::always_inline]] static void multiply(const TriangleStep<T>& step, Sums& sums) {
#pragma GCC unroll 8
    for (int j = 0; j < rows; ++j) {
      V x_j[height];
#pragma GCC unroll 8
      for (int at = 0; at < height; ++at) x_j[at] = V::load(row_of_x(step, j) + at * V::size);
      if (step.unit) {
#pragma GCC unroll 8
        for (int at = 0; at < height; ++at) sums.columns[j][at] = sums.columns[j][at] + x_j[at];
      } else {
        add_multiple(sums.columns[j], x_j, entry_of_l(step, j, j));
      }
#pragma GCC unroll 8
      for (int at = 0; at < height; ++at) sums.columns[j][at].store(row_of_x(step, j) + at * V::size);
#pragma GCC unroll 8
      for (int i = j + 1; i < rows; ++i) add_multiple(sums.columns[i], x_j, entry_of_l(step, i, j));
    }
  }

  [[gnu::always_inline]] static void add_multiple(V (&sum)[height], const V (&x)[height], const T& factor) {
#pragma GCC unroll 8
    for (int at = 0; at < height; ++at) sum[at] = sum[at].plus_multiple(x[at], factor);
  }

  /// Divides x by a diagonal entry. It does not multiply by the reciprocal, which could overflow where the
  /// answer does not.
  [[gnu::always_inline]] static void divide(V (&x)[height], const Divisor<T>& divisor) {
    if (V::reals_per_entry == 2 && !divisor.is_real) {
#pragma GCC unroll 8
      for (int at = 0; at < height; ++at) x[at] = V{}.plus_multiple(x[at] * divisor.scale, divisor.factor);
    }
#pragma GCC unroll 8
    for (int at = 0; at < height; ++at) x[at] = x[at] / divisor.denominator;
  }

  [[gnu::always_inline]] static T* row_of_x(const TriangleStep<T>& step, int i) {
    return step.x + i * step.factors.a_step;
  }

  /// Returns entry (i, j) of L(S, S).
  [[gnu::always_inline]] static T entry_of_l(const TriangleStep<T>& step, int i, int j) {
    const TileFactors<T>& factors = step.factors;
    const T entry = factors.b[(factors.depth + j) * factors.b_step + i * factors.b_col_step];
    return factors.conjugates_b ? detail::conjugate(entry) : entry;
  }
};

}  // namespace catrsm::detail
