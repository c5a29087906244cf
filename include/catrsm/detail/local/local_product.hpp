#pragma once

#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <vector>

namespace catrsm::detail {

/// The side of the tiles that a kernel copies for itself. Like a BLAS's own, they are not metered.
inline constexpr Index scratch_side = 128;

template <class T>
Op op_of(const LocalMatrix<T>& a) {
  if (!a.row_major) return Op::none;
  return a.conjugated ? Op::adjoint : Op::transpose;
}

template <class T>
bool lacks_op(const LocalMatrix<T>& a) {
  return a.conjugated && !a.row_major;
}

/// Brings a product to the forms that BLAS has: C column-major, and no conjugate without a transpose.
template <class T, class Kernels>
void call_kernel(const LocalContext<Kernels>& context, const T& alpha, const LocalMatrix<T>& a,
                 const LocalMatrix<T>& b, const LocalMatrix<T>& c) {
  if (c.row_major) return call_kernel(context, alpha, b.transposed(), a.transposed(), c.transposed());
  if (!lacks_op(a) && !lacks_op(b)) {
    const auto read = [](const Block<T>& m) {
      return Block<const T>{m.data, m.rows, m.cols, m.leading_dimension};
    };
    return context.multiply_add(alpha, op_of(a), read(a.stored), op_of(b), read(b.stored), c.stored);
  }
  const LocalMatrix<T>& factor = lacks_op(a) ? a : b;
  std::vector<T> scratch;
  for (const Range cols : blocks_of(factor.cols(), scratch_side)) {
    for (const Range rows : blocks_of(factor.rows(), scratch_side)) {
      scratch.clear();
      for (Index j = cols.begin; j < cols.end; ++j) {
        for (Index i = rows.begin; i < rows.end; ++i) scratch.push_back(factor.value(i, j));
      }
      const auto tile = LocalMatrix<T>::dense(scratch.data(), rows.size(), cols.size());
      if (lacks_op(a)) {
        call_kernel(context, alpha, tile, b.block_of_rows(cols), c.block_of_rows(rows));
      } else {
        call_kernel(context, alpha, a.block_of_cols(rows), tile, c.block_of_cols(cols));
      }
    }
  }
}

/// C += α·A·B, for an α that equals 0. No kernel can do this, since each term that comes out as NaN must be
/// 0.
template <class T>
void multiply_add_for_zero(const T& alpha, const LocalMatrix<T>& a, const LocalMatrix<T>& b,
                           const LocalMatrix<T>& c) {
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
void multiply_add([[maybe_unused]] const LocalContext<Kernels>& context, [[maybe_unused]] const T& alpha,
                  const LocalMatrix<T>& a, [[maybe_unused]] const LocalMatrix<T>& b,
                  const LocalMatrix<T>& c) {
  if (c.empty() || a.cols() == 0) return;
  meter().flops +=
      static_cast<double>(c.rows()) * static_cast<double>(c.cols()) * static_cast<double>(a.cols());
  if constexpr (!is_dry<T>) {
    // With plain equality, an α of 0 has ended the call before this.
    if constexpr (!has_plain_equality<T>) {
      if (equals_zero(alpha)) return multiply_add_for_zero(alpha, a, b, c);
    }
    call_kernel(context, alpha, a, b, c);
  }
}

}  // namespace catrsm::detail
