#pragma once

// Any kernels behind virtual functions, so that catrsm::compiled can serve them all with one copy of the
// algorithms.

#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/optional_kernels.hpp>
#include <catrsm/detail/local/packed_copy.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <memory>
#include <optional>

namespace catrsm::detail {

/// Kernels for the scalar T, with all the optional members of local/optional_kernels.hpp.
template <class T>
class ErasedKernels {
 public:
  virtual void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                            SummationOrder order = SummationOrder::forwards) const = 0;
  virtual bool try_multiply_add(const T& alpha, const LocalPiece<T>& a, const LocalMatrix<T>& b,
                                const LocalPiece<T>& c, SummationOrder order) const = 0;
  virtual bool try_apply_triangle(Action action, const LocalMatrix<T>& a, Structure structure,
                                  const LocalMatrix<T>& b) const = 0;
  virtual bool try_invert(const LocalMatrix<T>& a, Structure structure) const = 0;
  virtual std::optional<Index> try_factor(const LocalMatrix<T>& a) const = 0;
  virtual std::unique_ptr<const PackedCopy> try_pack(const LocalPiece<T>& a, Factor factor) const = 0;

 protected:
  ~ErasedKernels() = default;
};

template <class T>
inline constexpr bool takes_order<ErasedKernels<T>> = true;

/// The ErasedKernels of given kernels, which must outlive them.
template <class T, class Kernels>
class ErasedKernelsOf final : public ErasedKernels<T> {
 public:
  explicit ErasedKernelsOf(const Kernels& kernels) : real_{kernels} {}

  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                    [[maybe_unused]] SummationOrder order) const override {
    if constexpr (takes_order<Kernels>) {
      real_.kernels.multiply_add(alpha, op_a, a, op_b, b, c, order);
    } else {
      real_.kernels.multiply_add(alpha, op_a, a, op_b, b, c);
    }
  }

  bool try_multiply_add(const T& alpha, const LocalPiece<T>& a, const LocalMatrix<T>& b,
                        const LocalPiece<T>& c, SummationOrder order) const override {
    return real_.try_multiply_add(alpha, a, b, c, order);
  }
  bool try_apply_triangle(Action action, const LocalMatrix<T>& a, Structure structure,
                          const LocalMatrix<T>& b) const override {
    return real_.try_apply_triangle(action, a, structure, b);
  }
  bool try_invert(const LocalMatrix<T>& a, Structure structure) const override {
    return real_.try_invert(a, structure);
  }
  std::optional<Index> try_factor(const LocalMatrix<T>& a) const override { return real_.try_factor(a); }
  std::unique_ptr<const PackedCopy> try_pack(const LocalPiece<T>& a, Factor factor) const override {
    return real_.try_pack(a, factor);
  }

 private:
  OptionalKernels<T, Kernels> real_;
};

}  // namespace catrsm::detail
