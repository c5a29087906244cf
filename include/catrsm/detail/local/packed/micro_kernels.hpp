#pragma once

// The micro-kernels of one instruction set, as the blocked routines in this folder see them.
//
// The method is that of BLIS (Van Zee and van de Geijn, "BLIS: A Framework for Rapidly Instantiating BLAS
// Functionality", 2015). A micro-kernel keeps a small *tile* of the result in vector registers. It computes
// the tile from a *sliver* of each factor, which is a few rows of A or a few columns of B:
//
//              tile_cols                     depth                tile_cols
//                ┌───┐              ┌─────────────────────┐         ┌───┐
//      tile_rows │ C │   +=   α  ·  │          A          │    ·    │   │
//                └───┘              └─────────────────────┘         │ B │ depth
//                                                                   └───┘
//
// It loads a column of A's sliver as a few vectors, so those entries must be adjacent in memory. It reads B
// one entry at a time, so B may be stored in any way.

#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>

#include <array>
#include <cstddef>
#include <cstring>

namespace catrsm::detail {

/// The two slivers of a tile. All steps count entries, and may be negative.
template <class T>
struct TileFactors {
  Index depth = 0;
  const T* a = nullptr;  ///< A(i, k) is a[i + k·a_step].
  Index a_step = 0;
  const T* b = nullptr;  ///< B(k, j) is b[k·b_step + j·b_col_step].
  Index b_step = 0;
  Index b_col_step = 0;
  bool conjugates_a = false;
  bool conjugates_b = false;

  /// Returns the same slivers, such that a micro-kernel adds up their terms in this order.
  TileFactors in_order(SummationOrder order) const {
    if (order == SummationOrder::forwards) return *this;
    TileFactors reversed = *this;
    reversed.a += (depth - 1) * a_step;
    reversed.b += (depth - 1) * b_step;
    reversed.a_step = -a_step;
    reversed.b_step = -b_step;
    return reversed;
  }
};

/// The sliver of B that follows the one in use. The tiles of a column prefetch it, so that the first tile of
/// the next column need not wait for memory. It is treated as `tile_cols` contiguous runs of `depth` entries,
/// and tile t of the column prefetches run t mod `tile_cols`.
template <class T>
struct NextSliver {
  const T* start = nullptr;  ///< If this is null, there is nothing to prefetch.
  Index run_step = 0;        ///< This is the distance from the start of one run to that of the next.
  Index first_tile = 0;      ///< This is the t of the first tile that the micro-kernel is given.
};

/// Tiles of C that lie one below another, and so take the same sliver of B.
template <class T>
struct TileColumn {
  T* c;  ///< Entry (i, j) of the first tile is c[i + j·c_step].
  Index c_step;
  Index tiles = 1;
  Index a_sliver_step = 0;  ///< This is the distance from one tile's sliver of A to the next one's.
  NextSliver<T> next_b{};
};

/// A diagonal entry d, in the form in which a vector is divided by it: x/d = ((x·scale)·factor)/denominator.
template <class T>
struct Divisor {
  using Real = typename RealOf<T>::type;
  Real denominator;
  bool is_real = true;  ///< If this is set, `denominator` is d itself, and the next two are not used.
  Real scale = 1;
  T factor = 1;
};

/// One step of X := L⁻¹·X or X := L·X, for a lower triangle L. It computes a few consecutive rows S of X, in
/// a few columns. The rows before S are called P.
///
/// The columns of X are independent, so a vector holds part of a row of X. Hence the tile is transposed: its
/// left factor A is X(P)ᵀ, and its right factor B is L(S, P)ᵀ.
template <class T>
struct TriangleStep {
  Action action;
  TileFactors<T> factors;      ///< The depth covers P. The sliver of B goes on with L(S, S)ᵀ.
  T* x;                        ///< This is where the sliver of A goes on with X(S)ᵀ.
  bool unit;                   ///< If this is set, the diagonal of L is taken as 1.
  const Divisor<T>* divisors;  ///< A solve that is not `unit` finds the diagonal of L(S, S) here.
};

/// No instruction set has a larger tile than this.
inline constexpr int max_tile_vectors = 3;
inline constexpr int max_tile_cols = 8;
inline constexpr int max_vector_bytes = 64;

/// A tile on the stack that starts as zeros. It takes the terms for a tile of C that a micro-kernel cannot
/// write.
template <class T>
class ScratchTile {
 public:
  ScratchTile(Index rows, Index cols) : rows_(rows) { std::memset(room_, 0, rows * cols * sizeof(T)); }

  TileColumn<T> as_tile() { return {reinterpret_cast<T*>(room_), rows_}; }
  const T& operator()(Index i, Index j) const { return reinterpret_cast<const T*>(room_)[i + j * rows_]; }

 private:
  // This is raw memory, since an array of complex numbers would be set to zero in full.
  alignas(max_vector_bytes) std::byte room_[max_tile_vectors * max_vector_bytes * max_tile_cols];
  Index rows_;
};

template <class T>
struct MicroKernels {
  using Multiply = void (*)(const TileFactors<T>& factors, const T& alpha, const TileColumn<T>& c);
  using Step = void (*)(const TriangleStep<T>& step);
  using Pack = void (*)(const LocalMatrix<T>& from, T* to, Index sliver_step);

  Index vector_size;  ///< A vector holds this many entries.
  Index tile_rows;    ///< This is a multiple of both `vector_size` and `tile_cols`.
  Index tile_cols;

  /// multiply[v − 1][n − 1] computes C += α·A·B for tiles of v vectors by n columns.
  std::array<std::array<Multiply, max_tile_cols>, max_tile_vectors> multiply;

  /// This does the same for tiles of `tall_tile_rows` rows and one column. A shorter tile of one column has
  /// too few sums to keep the processor busy, since each multiply-add must wait for the one before it.
  Multiply multiply_tall;
  Index tall_tile_rows;

  /// These take a TriangleStep. `whole` has `tile_cols` rows in S, and `one_row` has one.
  struct Steps {
    Step whole;
    Step one_row;
  };
  /// steps[v − 1] works on as many columns of X as fill v vectors.
  std::array<Steps, max_tile_vectors> steps;

  /// These cut a matrix into slivers of `tile_rows` or of `tile_cols` rows, with none left over. They copy
  /// sliver s, as a dense column-major array, to `to + s·sliver_step`.
  Pack pack_by_tile_rows;
  Pack pack_by_tile_cols;

  /// This copies a matrix to another of the same size. Each may be stored by columns or by rows.
  void (*copy)(const LocalMatrix<T>& from, const LocalMatrix<T>& to);

  /// This returns whether a matrix is free of infinities and NaN. It raises no floating-point flag.
  bool (*is_finite)(const LocalMatrix<T>& a);
};

}  // namespace catrsm::detail
