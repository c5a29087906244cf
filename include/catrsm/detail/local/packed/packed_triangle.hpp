#pragma once

// The solves, products and inverses of PackedKernels, for a triangle that fits in the second-level cache.
// local_triangle.hpp halves larger ones.
//
// The triangle L is packed once. Then each group of B's columns is packed, overwritten with its result X by
// the micro-kernels, and copied back. One call of a micro-kernel does all the work for a few rows S of X:
//
//     X(S) := L(S, S)⁻¹·(X(S) − L(S, P)·X(P)),   where P are the rows that are solved already.
//
// The micro-kernels know only lower triangles. An upper one is a lower one with its rows and columns in
// reverse order, so they are given it with negative steps.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/core/thread_pool.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed/first_level_cache.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/packed/packed_context.hpp>
#include <catrsm/detail/local/packed/slivers.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cmath>
#include <complex>
#include <limits>
#include <optional>
#include <type_traits>

namespace catrsm::detail {

/// A triangle of this order fits in the second-level cache, at 256 KiB in doubles. It is a rule of thumb.
inline constexpr Index max_packed_order = 256;
/// A triangle of this order fits in the first-level cache, so it is not worth packing. It is a rule of thumb.
inline constexpr Index max_order_in_place = 64;

/// Returns the binary exponent of the larger part of a complex number.
template <class Real>
int exponent_of_larger_part(const std::complex<Real>& d) {
  return std::ilogb(std::max(std::abs(d.real()), std::abs(d.imag())));
}

/// Returns whether a Divisor can stand for d. If not, d is a complex number that only `quotient` can handle.
template <BlasScalar T>
bool suits_vector_division([[maybe_unused]] const T& d) {
  using Real = typename RealOf<T>::type;
  if constexpr (std::is_same_v<T, Real>) {
    return true;
  } else {
    if (d.imag() == 0) return true;
    return std::isnormal(d.imag()) && std::isfinite(d.real()) &&
           std::abs(exponent_of_larger_part(d)) <= std::numeric_limits<Real>::max_exponent / 2;
  }
}

/// Sets `divisor` for a d that suits vector division. It is an output argument, because returning a Divisor
/// of std::complex<float> makes GCC print a note about its ABI.
///
/// It is Smith's method, as in quotient.hpp. The scale brings |d| to between ¼ and 1, so no intermediate
/// result is larger than the quotient, or much smaller.
template <BlasScalar T>
void set_divisor(Divisor<T>& divisor, const T& d) {
  using Real = typename RealOf<T>::type;
  if constexpr (std::is_same_v<T, Real>) {
    divisor = {.denominator = d};
  } else if (d.imag() == 0) {
    divisor = {.denominator = d.real()};
  } else {
    const Real scale = std::ldexp(Real(0.25), -exponent_of_larger_part(d));
    const Real x = d.real() * scale;
    const Real y = d.imag() * scale;
    const bool is_nearer_real_axis = std::abs(y) <= std::abs(x);
    divisor = {.denominator = is_nearer_real_axis ? x + y * (y / x) : x * (x / y) + y,
               .is_real = false,
               .scale = scale,
               .factor = is_nearer_real_axis ? T(1, -(y / x)) : T(x / y, -1)};
  }
}

/// A triangle in slivers, with all that the micro-kernels need to know of it.
template <class T>
struct CutTriangle {
  Slivers<T> slivers;  ///< Their width is a multiple of `tile_cols`.
  Structure structure;
  bool conjugated;
  /// These are the divisors of a solve, in the order of substitution. That is from the bottom up if the
  /// triangle is upper.
  const Divisor<T>* divisors;
  Index order;

  bool is_lower() const { return structure.kind == Structure::lower; }
};

/// Takes the step for the rows S of X, in `width` columns whose slivers are `x`. The rows P are those
/// of `rows` that substitution meets before S.
template <class T>
void take_step(const MicroKernels<T>& micro, Action action, const CutTriangle<T>& l, Range rows, Range S,
               const Slivers<T>& x, Index width) {
  const bool is_lower = l.is_lower();
  const Index direction = is_lower ? 1 : -1;
  const Index first_of_p = is_lower ? rows.begin : rows.end - 1;
  const Index first_of_s = is_lower ? S.begin : S.end - 1;
  const Index sliver = first_of_s / l.slivers.width;
  const Index row_in_sliver = first_of_s - sliver * l.slivers.width;
  TriangleStep<T> step{
      .action = action,
      .factors = {.depth = direction * (first_of_s - first_of_p),
                  .a = nullptr,
                  .a_step = direction * x.depth_step,
                  .b = l.slivers.column(sliver, first_of_p) + row_in_sliver * l.slivers.row_step,
                  .b_step = direction * l.slivers.depth_step,
                  .b_col_step = direction * l.slivers.row_step,
                  .conjugates_a = false,
                  .conjugates_b = l.conjugated},
      .x = nullptr,
      .unit = l.structure.unit,
      .divisors = l.divisors + (is_lower ? first_of_s : l.order - 1 - first_of_s)};

  for (Index s = 0; s * x.width < width; ++s) {
    const Index vectors = ceil_div(nth_block(s, width, x.width).size(), micro.vector_size);
    const auto& kernels = micro.steps[vectors - 1];
    step.factors.a = x.column(s, first_of_p);
    step.x = x.column(s, first_of_s);
    (S.size() == 1 ? kernels.one_row : kernels.whole)(step);
  }
}

/// Computes X := L⁻¹·X or X := L·X, for the diagonal block of L that has these rows. `x` has the
/// slivers of Xᵀ, for `width` columns of X. The first of the rows must be a multiple of `tile_cols`.
template <class T>
void sweep_slivers(const MicroKernels<T>& micro, Action action, const CutTriangle<T>& l, Range rows,
                   const Slivers<T>& x, Index width) {
  CATRSM_EXPECTS(rows.begin % micro.tile_cols == 0);
  // The rows are taken in whole tiles, and those that are left over at the bottom one at a time.
  const Index tiles = rows.size() / micro.tile_cols;
  const Index steps = tiles + rows.size() % micro.tile_cols;
  // A solve needs the results for the rows P, but a product needs those rows as they were.
  const bool goes_down = l.is_lower() == (action == Action::solve);
  for (Index turn = 0; turn < steps; ++turn) {
    const Index number = goes_down ? turn : steps - 1 - turn;
    const Index whole_tiles_above = std::min(number, tiles);
    const Index first = rows.begin + whole_tiles_above * micro.tile_cols + (number - whole_tiles_above);
    take_step(micro, action, l, rows, {first, first + (number < tiles ? micro.tile_cols : 1)}, x, width);
  }
}

/// Returns a triangle in slivers, or nothing if a solve with it needs more care than the micro-kernels take.
/// The result uses this thread's packing buffers.
template <class T>
std::optional<CutTriangle<T>> cut_triangle(const MicroKernels<T>& micro, Action action,
                                           const LocalMatrix<T>& a, Structure structure) {
  const Index n = a.rows();
  auto* const divisors = PackingBuffer::room<Divisor<T>>(PackingBuffer::for_result, n);
  if (action == Action::solve && !structure.unit) {
    for (Index i = 0; i < n; ++i) {
      const Index row = structure.kind == Structure::lower ? i : n - 1 - i;
      const T d = a.value(row, row);
      if (!suits_vector_division(d)) return std::nullopt;
      set_divisor(divisors[i], d);
    }
  }

  // The micro-kernels read only the stored entries, so a triangle can be used where it lies.
  const Index width = micro.tile_cols;
  Slivers<T> slivers = Slivers<T>::in_place(a, width);
  if (n > max_order_in_place) {
    slivers = room_for_slivers<T>(PackingBuffer::for_right_factor, n, width, n);
    pack_piece(micro, LocalPiece<T>{a, structure}, slivers);
  }
  return CutTriangle<T>{slivers, structure, a.conjugated, divisors, n};
}

/// Computes B := L⁻¹·B or B := L·B, for a few slivers' worth of B's columns.
template <class T>
void apply_to_group(const MicroKernels<T>& micro, Action action, const CutTriangle<T>& l,
                    const LocalMatrix<T>& b) {
  const Index n = l.order;
  const Index width = b.cols();
  const LocalMatrix<T> bt = b.transposed();
  // If B is stored by rows, its rows are vectors already.
  const bool in_place = b.row_major && width % micro.vector_size == 0 && n <= max_order_in_place &&
                        fits_first_level_in_place(bt);
  if (in_place)
    return sweep_slivers(micro, action, l, {0, n}, Slivers<T>::in_place(bt, micro.tile_rows), width);

  const Slivers<T> x = room_for_slivers<T>(PackingBuffer::for_left_factor, width, micro.tile_rows, n);
  pack_full(micro, bt, x);
  sweep_slivers(micro, action, l, {0, n}, x, width);
  for (Index s = 0; s * x.width < width; ++s) {
    const Range rows = nth_block(s, width, x.width);
    micro.copy(x.as_matrix(s, rows.size(), n), bt.block_of_rows(rows));
  }
}

/// Computes B := A⁻¹·B or B := A·B, and returns true. If the triangle does not suit, it returns false.
template <class T>
bool apply_packed_triangle(const PackedContext<T>& context, Action action, const LocalMatrix<T>& a,
                           Structure structure, const LocalMatrix<T>& b) {
  CATRSM_EXPECTS(can_apply_triangle(a, structure, b) && !b.empty());
  const MicroKernels<T>& micro = context.micro;
  const Index n = a.rows();
  // With few columns, packing a triangle would take as long as applying it. Halving it leaves thin products.
  constexpr Index few_cols = 16;  // This is a rule of thumb.
  if (n > (b.cols() <= few_cols ? max_order_in_place : max_packed_order)) return false;
  // One column fills only one lane of a vector. Halving lets the vectors run down the triangle's columns
  // instead.
  if (b.cols() == 1 && !a.row_major) return false;
  const std::optional<CutTriangle<T>> l = cut_triangle(micro, action, a, structure);
  if (!l) return false;

  // A step ends with a chain of divisions. With several slivers in a group, the next one can start meanwhile.
  constexpr Index slivers_per_group = 4;
  const Index group_cols = slivers_per_group * micro.tile_rows;
  const int threads = context.for_job(n, n / 2, b.cols()).threads;
  for_each_task(threads, ceil_div(b.cols(), group_cols), [&](Index group) {
    apply_to_group(micro, action, *l, b.block_of_cols(nth_block(group, b.cols(), group_cols)));
  });
  return true;
}

/// Returns whether all the entries that a piece stores are finite.
template <class T>
bool stores_only_finite(const MicroKernels<T>& micro, const LocalPiece<T>& a) {
  if (a.is_full()) return a.entries.empty() || micro.is_finite(a.entries);
  if (a.entries.row_major) return stores_only_finite(micro, a.transposed());
  for (Index j = 0; j < a.cols(); ++j) {
    const Range rows = a.stored_rows(j);
    if (!rows.empty() && !micro.is_finite(a.entries.block(rows, {j, j + 1}))) return false;
  }
  return true;
}

/// Computes A := A⁻¹, and returns true. If the triangle does not suit, it returns false.
///
/// It solves A·X = I for one sliver of X's columns at a time, in the order of substitution. So no later
/// sliver needs the columns of A that one overwrites. A few zeros of X are multiplied, so A must be finite.
template <class T>
bool invert_packed_triangle(const MicroKernels<T>& micro, const LocalMatrix<T>& a, Structure structure) {
  CATRSM_EXPECTS(is_square_triangle(a, structure) && !a.empty() && !a.conjugated);
  const Index n = a.rows();
  const LocalPiece<T> triangle{a, structure};
  if (n > max_packed_order || structure.kind == Structure::full || !stores_only_finite(micro, triangle))
    return false;
  const std::optional<CutTriangle<T>> l = cut_triangle(micro, Action::solve, a, structure);
  if (!l) return false;

  const Slivers<T> x = room_for_slivers<T>(PackingBuffer::for_left_factor, 1, micro.tile_rows, n);
  const Index slivers = ceil_div(n, x.width);
  for (Index turn = 0; turn < slivers; ++turn) {
    const Range cols = nth_block(l->is_lower() ? turn : slivers - 1 - turn, n, x.width);
    const Range rows = triangle.nonzero_rows(cols);
    std::fill(x.column(0, rows.begin), x.column(0, rows.end), T(0));
    for (Index j = cols.begin; j < cols.end; ++j) x.column(0, j)[j - cols.begin] = T(1);
    sweep_slivers(micro, Action::solve, *l, rows, x, cols.size());

    const LocalMatrix<T> columns_of_x = x.as_matrix(0, cols.size(), n).transposed();
    copy_stored(micro, columns_of_x, triangle.block_of_cols(cols));
  }
  return true;
}

}  // namespace catrsm::detail
