#pragma once

// Any kernels behind virtual functions, so that catrsm::compiled can serve them all with one copy of the
// algorithms.

#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/detail/local/threaded_triangle.hpp>
#include <catrsm/detail/local/triangle_action.hpp>
#include <catrsm/kernels.hpp>

namespace catrsm::detail {

/// Kernels for the scalar T, with all the optional members that detail/local/ looks for.
template <class T>
class ErasedKernels {
 public:
  virtual void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                            SummationOrder order) const = 0;
  virtual bool has_threads() const = 0;
  /// This may be called only if `has_threads`.
  virtual void apply_triangle(Action action, const BlasTriangle<T>& call) const = 0;

 protected:
  ~ErasedKernels() = default;
};

template <class T>
inline constexpr bool takes_order<ErasedKernels<T>> = true;

/// The ErasedKernels of given kernels, which must outlive them.
template <class T, class Kernels>
class ErasedKernelsOf final : public ErasedKernels<T> {
 public:
  explicit ErasedKernelsOf(const Kernels& kernels) : kernels_(kernels) {}

  void multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b, Block<const T> b, Block<T> c,
                    SummationOrder order) const override;

  bool has_threads() const override {
    if constexpr (offers_triangles) return kernels_.has_threads();
    return false;
  }

  void apply_triangle([[maybe_unused]] Action action,
                      [[maybe_unused]] const BlasTriangle<T>& call) const override {
    if constexpr (offers_triangles) kernels_.apply_triangle(action, call);
  }

 private:
  static constexpr bool offers_triangles = requires(const Kernels& kernels, const BlasTriangle<T>& call) {
    kernels.apply_triangle(Action::solve, call);
  };

  const Kernels& kernels_;
};

// This stands outside the class so that it is not inline. Then a user's source file does not compile Eigen's
// product, which catrsm::compiled has.
template <class T, class Kernels>
void ErasedKernelsOf<T, Kernels>::multiply_add(const T& alpha, Op op_a, Block<const T> a, Op op_b,
                                               Block<const T> b, Block<T> c,
                                               [[maybe_unused]] SummationOrder order) const {
  if constexpr (takes_order<Kernels>) {
    kernels_.multiply_add(alpha, op_a, a, op_b, b, c, order);
  } else {
    kernels_.multiply_add(alpha, op_a, a, op_b, b, c);
  }
}

}  // namespace catrsm::detail
