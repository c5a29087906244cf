#pragma once

#include <catrsm/core/cost_model.hpp>
#include <catrsm/core/meter.hpp>
#include <catrsm/kernels/eigen_kernels.hpp>
#include <catrsm/kernels/local.hpp>
#include <catrsm/kernels/trap_safety.hpp>

namespace catrsm::detail {

/// The side of the tiles that a kernel copies for itself. Like a BLAS's own, they are not metered.
inline constexpr Index scratch_side = 128;

/// The user's kernels, which add up their terms in this order if they can be told to.
template <class Kernels>
struct Ordered {
  const Kernels& kernels;
  Order order;

  template <class T>
  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c) const {
    if constexpr (BlasScalar<T>) {
      if (could_set_off_suspended_trap(a, b, c))
        return multiply_add_by_loops(alpha, op_a, a, op_b, b, c, order);
    }
    if constexpr (std::is_same_v<Kernels, EigenKernels>) {
      kernels.multiply_add(alpha, op_a, a, op_b, b, c, order);
    } else {
      kernels.multiply_add(alpha, op_a, a, op_b, b, c);
    }
  }
};

template <class T>
Op op_of(const Local<T>& a) {
  if (!a.row_major) return Op::none;
  return a.conjugated ? Op::adjoint : Op::transpose;
}

template <class T>
bool lacks_op(const Local<T>& a) {
  return a.conjugated && !a.row_major;
}

/// Brings a product to the forms that BLAS has: C column-major, and no conjugate without a transpose.
template <class T, class Kernels>
void call_kernel(const Kernels& kernels, const T& alpha, const Local<T>& a, const Local<T>& b,
                 const Local<T>& c) {
  if (c.row_major) return call_kernel(kernels, alpha, b.transposed(), a.transposed(), c.transposed());
  if (!lacks_op(a) && !lacks_op(b)) {
    const auto read = [](const Block<T>& m) {
      return Block<const T>{m.data, m.rows, m.cols, m.leading_dimension};
    };
    return kernels.multiply_add(alpha, op_of(a), read(a.stored), op_of(b), read(b.stored), c.stored);
  }
  const Local<T>& factor = lacks_op(a) ? a : b;
  std::vector<T> scratch;
  for (const Range cols : chop(factor.cols(), scratch_side)) {
    for (const Range rows : chop(factor.rows(), scratch_side)) {
      scratch.clear();
      for (Index j = cols.begin; j < cols.end; ++j) {
        for (Index i = rows.begin; i < rows.end; ++i) scratch.push_back(factor.value(i, j));
      }
      const auto tile = Local<T>::dense(scratch.data(), rows.size(), cols.size());
      if (lacks_op(a)) {
        call_kernel(kernels, alpha, tile, b.block_of_rows(cols), c.block_of_rows(rows));
      } else {
        call_kernel(kernels, alpha, a.block_of_cols(rows), tile, c.block_of_cols(cols));
      }
    }
  }
}

/// C += α·A·B, for an α that equals 0. No kernel can do this, since each term that comes out as NaN must be
/// 0.
template <class T>
void multiply_add_for_zero(const T& alpha, const Local<T>& a, const Local<T>& b, const Local<T>& c) {
  if (is_just(alpha, 0)) return;
  for (Index j = 0; j < c.cols(); ++j) {
    for (Index k = 0; k < a.cols(); ++k) {
      for (Index i = 0; i < c.rows(); ++i)
        c(i, j) = c(i, j) + times_zero(alpha, T(a.value(i, k) * b.value(k, j)));
    }
  }
}

/// C += α·A·B.
template <class T, class Kernels>
void multiply_add([[maybe_unused]] const Kernels& kernels, [[maybe_unused]] const T& alpha, const Local<T>& a,
                  [[maybe_unused]] const Local<T>& b, const Local<T>& c) {
  if (c.empty() || a.cols() == 0) return;
  meter().flops +=
      static_cast<double>(c.rows()) * static_cast<double>(c.cols()) * static_cast<double>(a.cols());
  if constexpr (!is_dry<T>) {
    // With plain equality, an α of 0 has ended the call before this.
    if constexpr (!has_plain_equality<T>) {
      if (equals_zero(alpha)) return multiply_add_for_zero(alpha, a, b, c);
    }
    call_kernel(kernels, alpha, a, b, c);
  }
}

/// With `fill` of A's entries. A gemm copies its factors and passes over its result, which slows thin ones.
inline Estimate multiply_add_cost(const CostModel& model, Amount rows, Amount inner, Amount cols,
                                  Amount fill = 1) {
  constexpr Amount passes_a_column = Amount(1) / 256;
  const Amount passes = std::max<Amount>(1, inner * passes_a_column);
  return model.arithmetic(fill * rows * inner * cols) +
         model.copy(fill * rows * inner + inner * cols + passes * rows * cols / 2);
}

}  // namespace catrsm::detail
