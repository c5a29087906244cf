// A product with a few columns is bound by reading its one large factor. A BLAS's gemm packs that first, and
// so takes twice as long as these loops, which read it where it lies.
#pragma once

#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <utility>
#include <vector>

namespace catrsm::detail {

inline constexpr int widest_unpacked = 4;

/// C += A·B or Aᵀ·B, for `width` columns. Only whole groups of A's columns and whole vectors of its rows
/// count.
template <class T, int width>
struct NarrowLoops {
  static constexpr Index group = 4;
  static constexpr Index length = 64 / sizeof(T);

  [[gnu::flatten]] static void plain(Block<const T> a, Block<const T> b, Block<T> c) {
    using Vector = Eigen::Array<T, length, 1>;
    for (Index j = 0; j < a.cols; j += group) {
      const Index ahead = j + group < a.cols ? group : 0;
      for (Index i = 0; i < a.rows; i += length) {
        std::array<Vector, width> sums;
        unrolled<width>([&](Index col) { sums[col] = Vector::Map(&c(i, col)); });
        unrolled<group>([&](Index k) {
          __builtin_prefetch(&a(i, j + k + ahead));
          const Vector entries = Vector::Map(&a(i, j + k));
          unrolled<width>([&](Index col) { sums[col] += entries * b(j + k, col); });
        });
        unrolled<width>([&](Index col) { Vector::Map(&c(i, col)) = sums[col]; });
      }
    }
  }

  [[gnu::flatten]] static void transposed(Block<const T> a, Block<const T> b, Block<T> c) {
    using Vector = Eigen::Array<T, length / 2, 1>;
    for (Index j = 0; j < a.cols; j += group) {
      const Index ahead = j + 2 * group < a.cols ? 2 * group : 0;
      std::array<Vector, group * width> sums;
      sums.fill(Vector::Zero());
      for (Index i = 0; i < a.rows; i += length / 2) {
        unrolled<group>([&](Index k) {
          __builtin_prefetch(&a(i, j + k + ahead));
          const Vector entries = Vector::Map(&a(i, j + k));
          unrolled<width>([&](Index col) { sums[k * width + col] += entries * Vector::Map(&b(i, col)); });
        });
      }
      unrolled<group * width>([&](Index at) { c(j + at / width, at % width) += sums[at].sum(); });
    }
  }

 private:
  template <Index count, class Body>
  static void unrolled(const Body& body) {
#pragma GCC unroll 16
    for (Index i = 0; i < count; ++i) body(i);
  }
};

/// The same for all of A.
template <int width, class T>
void multiply_add_unpacked(Op op, Block<const T> a, Block<const T> b, Block<T> c) {
  using Loops = NarrowLoops<T, width>;
  if constexpr (width > 1) {
    if (c.cols < width) return multiply_add_unpacked<width - 1>(op, a, b, c);
  }
  const Index rows = a.rows - a.rows % Loops::length;
  const Index cols = a.cols - a.cols % Loops::group;
  (op == Op::none ? Loops::plain : Loops::transposed)({a.data, rows, cols, a.leading_dimension}, b, c);
  for (const auto& [down, across] :
       {std::pair{Range{rows, a.rows}, Range{0, cols}}, std::pair{Range{0, a.rows}, Range{cols, a.cols}}}) {
    if (down.empty() || across.empty()) continue;
    const Range inner = op == Op::none ? across : down;
    const Range outer = op == Op::none ? down : across;
    multiply_add_by_loops<T>(T(1), op,
                             {&a(down.begin, across.begin), down.size(), across.size(), a.leading_dimension},
                             Op::none, {&b(inner.begin, 0), inner.size(), width, b.leading_dimension},
                             {&c(outer.begin, 0), outer.size(), width, c.leading_dimension});
  }
}

/// C += α·op(A)·op(B), if C has few enough columns or rows. Returns whether it had.
template <BlasScalar T>
bool multiply_add_if_narrow(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b,
                            Block<T> c) {
  constexpr Index shortest = 32;
  const Index depth = op_a == Op::none ? a.cols : a.rows;
  if (std::min(c.rows, c.cols) > widest_unpacked || std::min(std::max(c.rows, c.cols), depth) < shortest)
    return false;

  // A flat C is taken as Cᵀ += α·op(B)ᵀ·op(A)ᵀ. The conjugate of the large factor moves to the small ones.
  const bool flat = c.rows < c.cols;
  const LocalMatrix<T> result{c, flat};
  const Op op = flat ? op_b : op_a;
  const auto mirrored = [&](const T& value) { return op == Op::adjoint ? detail::conjugate(value) : value; };
  const Index width = result.cols();
  std::vector<T> scratch((depth + result.rows()) * width);
  const Block<T> small{scratch.data(), depth, width, depth};
  const Block<T> sums{scratch.data() + depth * width, result.rows(), width, result.rows()};
  for (Index j = 0; j < width; ++j) {
    for (Index k = 0; k < depth; ++k)
      small(k, j) = mirrored(flat ? entry(op_a, a, j, k) : entry(op_b, b, k, j));
  }
  multiply_add_unpacked<widest_unpacked, T>((op == Op::none) == flat ? Op::transpose : Op::none, flat ? b : a,
                                            {small.data, depth, width, depth}, sums);
  for (Index j = 0; j < width; ++j) {
    for (Index i = 0; i < sums.rows; ++i) result(i, j) += alpha * mirrored(sums(i, j));
  }
  return true;
}

}  // namespace catrsm::detail
