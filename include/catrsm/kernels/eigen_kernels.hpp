#pragma once

#include <catrsm/core/scalar.hpp>
#include <catrsm/kernels/kernels.hpp>
#include <catrsm/kernels/plain_loops.hpp>

#include <Eigen/Core>

namespace catrsm {

/// The default kernels: Eigen for float, double and their complex types, and plain loops for the rest.
struct EigenKernels {
  /// See Kernels.
  template <Scalar T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    if constexpr (!detail::BlasScalar<T>) {
      detail::multiply_add_by_loops(alpha, op_a, a, op_b, b, c);
    } else {
      // Eigen compiles a product for each pair of ops, at seconds apiece. Copying tiles leaves one.
      const Index depth = op_a == Op::none ? a.cols : a.rows;
      Eigen::MatrixX<T> a_copy;
      Eigen::MatrixX<T> b_copy;
      for (const auto inner :
           detail::chop(depth, op_a == Op::none && op_b == Op::none ? depth : tile_depth)) {
        for (const auto cols : detail::chop(c.cols, op_b == Op::none ? c.cols : tile_length)) {
          const auto b_tile = tile(op_b, b, inner, cols, b_copy);
          for (const auto rows : detail::chop(c.rows, op_a == Op::none ? c.rows : tile_length)) {
            map<Eigen::MatrixX<T>>(c, rows, cols).noalias() +=
                alpha * tile(op_a, a, rows, inner, a_copy) * b_tile;
          }
        }
      }
    }
  }

 private:
  static constexpr Index tile_depth = 256;
  static constexpr Index tile_length = 1024;

  template <class Dense>
  using Map = Eigen::Map<Dense, Eigen::Unaligned, Eigen::OuterStride<>>;

  template <class Dense, class T>
  static Map<Dense> map(const Block<T>& a, detail::Range rows, detail::Range cols) {
    return {&a(rows.begin, cols.begin), rows.size(), cols.size(), Eigen::OuterStride<>(a.stride)};
  }

  /// Part of op(A), in `copy` unless it can be used where it lies.
  template <class T>
  static auto tile(Op op, const Block<const T>& a, detail::Range rows, detail::Range cols,
                   Eigen::MatrixX<T>& copy) {
    using Dense = const Eigen::MatrixX<T>;
    if (op == Op::none) return map<Dense>(a, rows, cols);
    copy = map<Dense>(a, cols, rows).transpose();
    if (op == Op::adjoint) copy = copy.conjugate();
    return Map<Dense>(copy.data(), copy.rows(), copy.cols(), Eigen::OuterStride<>(copy.rows()));
  }
};

}  // namespace catrsm
