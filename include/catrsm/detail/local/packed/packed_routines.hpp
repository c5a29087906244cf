#pragma once

// The way into this folder: the members of PackedKernels for one scalar. optional_kernels.hpp says what each
// must do.

#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/packed/instruction_sets.hpp>
#include <catrsm/detail/local/packed/micro_kernels.hpp>
#include <catrsm/detail/local/packed/packed_cholesky.hpp>
#include <catrsm/detail/local/packed/packed_context.hpp>
#include <catrsm/detail/local/packed/packed_product.hpp>
#include <catrsm/detail/local/packed/packed_triangle.hpp>
#include <catrsm/detail/local/packed/product.hpp>
#include <catrsm/detail/local/packed/small_product.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <memory>
#include <optional>

namespace catrsm::detail {

/// A model of Kernels for T alone, on given micro-kernels. Its members are defined outside the class, so that
/// they are not inline, and catrsm::compiled can hold them.
template <BlasScalar T>
class PackedRoutines {
 public:
  /// Uses the fastest micro-kernels that the processor can run.
  explicit PackedRoutines(int threads);
  PackedRoutines(const MicroKernels<T>& micro, int threads) : context_{micro, threads} {}

  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                    SummationOrder order = SummationOrder::forwards) const;
  bool try_multiply_add(const T& alpha, const LocalPiece<T>& a, const LocalMatrix<T>& b,
                        const LocalPiece<T>& c, SummationOrder order) const;
  bool try_apply_triangle(Action action, const LocalMatrix<T>& a, Structure structure,
                          const LocalMatrix<T>& b) const;
  bool try_invert(const LocalMatrix<T>& a, Structure structure) const;
  std::optional<Index> try_factor(const LocalMatrix<T>& a) const;
  std::unique_ptr<const PackedCopy> try_pack(const LocalPiece<T>& a, Factor factor) const;

 private:
  PackedContext<T> context_;
};

template <BlasScalar T>
PackedRoutines<T>::PackedRoutines(int threads) : context_{fastest_micro_kernels<T>(), threads} {}

template <BlasScalar T>
void PackedRoutines<T>::multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b,
                                     Block<T> c, SummationOrder order) const {
  try_multiply_add(alpha, {as_local_matrix(op_a, a)}, as_local_matrix(op_b, b), {{c}}, order);
}

template <BlasScalar T>
bool PackedRoutines<T>::try_multiply_add(const T& alpha, const LocalPiece<T>& a, const LocalMatrix<T>& b,
                                         const LocalPiece<T>& c, SummationOrder order) const {
  if (a.is_full() && c.is_full() && a.entries.packed == nullptr &&
      try_small_product(context_.micro, alpha, a.entries, b, c.entries, order))
    return true;
  if (!a.is_full()) {
    // Where the diagonal crosses a sliver, its zeros are multiplied, and 0·∞ would be NaN.
    T factor = alpha;
    const LocalMatrix<T> rows_that_meet_zeros = b.block_of_rows(a.crossed_cols({0, a.rows()}));
    if (!stores_only_finite<T>(context_.micro, {rows_that_meet_zeros})) return false;
    if (!context_.micro.is_finite(LocalMatrix<T>::dense(&factor, 1, 1))) return false;
  }
  multiply_packed(context_, Product<T>{alpha, a, {b.transposed()}, c, order});
  return true;
}

template <BlasScalar T>
bool PackedRoutines<T>::try_apply_triangle(Action action, const LocalMatrix<T>& a, Structure structure,
                                           const LocalMatrix<T>& b) const {
  return apply_packed_triangle(context_, action, a, structure, b);
}

template <BlasScalar T>
bool PackedRoutines<T>::try_invert(const LocalMatrix<T>& a, Structure structure) const {
  return invert_packed_triangle(context_.micro, a, structure);
}

template <BlasScalar T>
std::optional<Index> PackedRoutines<T>::try_factor(const LocalMatrix<T>& a) const {
  return factor_packed(context_.micro, a);
}

template <BlasScalar T>
std::unique_ptr<const PackedCopy> PackedRoutines<T>::try_pack(const LocalPiece<T>& a, Factor factor) const {
  return packed_copy_of(context_, a, factor);
}

}  // namespace catrsm::detail
