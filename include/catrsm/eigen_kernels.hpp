#pragma once

#include <catrsm/detail/local/plain_loops.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>
#include <catrsm/scalar.hpp>

#include <Eigen/Core>

#include <algorithm>
#include <limits>
#include <vector>

namespace catrsm {

/// The default kernels: Eigen for float, double and their complex types, and plain loops for the rest.
struct EigenKernels {
  /// See Kernels.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    multiply_add(alpha, op_a, a, op_b, b, c, detail::Order::forwards);
  }

  /// The same, with an order for the plain loops.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                    detail::Order order) const {
    if constexpr (detail::BlasScalar<T>) {
      const Index longest =
          std::max({a.leading_dimension, b.leading_dimension, c.leading_dimension, a.cols, b.cols});
      // Packing A does not pay for one column.
      if (c.cols > 1 && longest <= std::numeric_limits<EigensIndex>::max())
        return multiply_in_tiles(alpha, op_a, a, op_b, b, c);
    }
    detail::multiply_add_by_loops(alpha, op_a, a, op_b, b, c, order);
  }

 private:
#ifdef EIGEN_USE_BLAS
  using EigensIndex = int;
#else
  using EigensIndex = Eigen::Index;
#endif

  static constexpr Index tile_depth = 256;
  static constexpr Index tile_length = 1024;

  /// Eigen compiles a product for each pair of ops, at a second apiece. Copying tiles leaves one.
  template <class T>
  static void multiply_in_tiles(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b,
                                Block<T> c) {
    const Index depth = op_a == Op::none ? a.cols : a.rows;
    std::vector<T> a_copy;
    std::vector<T> b_copy;
    for (const auto inner :
         detail::blocks_of(depth, op_a == Op::none && op_b == Op::none ? depth : tile_depth)) {
      for (const auto cols : detail::blocks_of(c.cols, op_b == Op::none ? c.cols : tile_length)) {
        const Block<const T> b_tile = tile(op_b, b, inner, cols, b_copy);
        for (const auto rows : detail::blocks_of(c.rows, op_a == Op::none ? c.rows : tile_length))
          multiply(alpha, tile(op_a, a, rows, inner, a_copy), b_tile, &c(rows.begin, cols.begin),
                   c.leading_dimension);
      }
    }
  }

  /// Part of op(A), in `copy` unless it can be used where it lies.
  template <class T>
  static Block<const T> tile(Op op, const Block<const T>& a, detail::Range rows, detail::Range cols,
                             std::vector<T>& copy) {
    if (op == Op::none) return {&a(rows.begin, cols.begin), rows.size(), cols.size(), a.leading_dimension};
    copy.resize(rows.size() * cols.size());
    constexpr Index side = 8;  // so that both ends stay in cache
    for (Index top = 0; top < rows.size(); top += side) {
      for (Index j = 0; j < cols.size(); ++j) {
        for (Index i = top; i < std::min(top + side, rows.size()); ++i)
          copy[i + j * rows.size()] = detail::entry(op, a, rows.begin + i, cols.begin + j);
      }
    }
    return {copy.data(), rows.size(), cols.size(), rows.size()};
  }

  /// This is the way in that Eigen's own BLAS takes. An expression would take three times as long to compile,
  /// and under OpenMP would start threads on every rank.
  template <class T>
  static void multiply(const T& alpha, Block<const T> a, Block<const T> b, T* c, Index c_stride) {
    using Eigen::ColMajor, Eigen::Dynamic;
    Eigen::internal::gemm_blocking_space<ColMajor, T, T, Dynamic, Dynamic, Dynamic> blocking(a.rows, b.cols,
                                                                                             a.cols, 1, true);
    Eigen::internal::general_matrix_matrix_product<Eigen::Index, T, ColMajor, false, T, ColMajor, false,
                                                   ColMajor, 1>::run(a.rows, b.cols, a.cols, a.data,
                                                                     a.leading_dimension, b.data,
                                                                     b.leading_dimension, c, 1, c_stride,
                                                                     alpha, blocking, nullptr);
  }
};

}  // namespace catrsm
