#pragma once

// Making a BLAS touch its packing buffers before they are needed.
//
// OpenBLAS prefetches past the part of those buffers that a product uses. While the pages there have never
// been touched, each prefetch walks the page tables. That slows down thin products, including those of the
// caller's own program.

#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <mutex>
#include <vector>

namespace catrsm::detail {

/// Has `gemm` multiply some zeros, once in the life of the process. `gemm` takes the arguments of a
/// kernel's `multiply_add`.
template <class T, auto gemm>
void warm_up() {
  static std::once_flag once;
  std::call_once(once, [] {
    // These sizes are rules of thumb. Each product has one large factor, and is thin so that it costs little.
    constexpr Index wide = 512;
    constexpr Index depth = 256;
    constexpr Index thin = 16;
    const std::vector<T> zeros(wide * depth);
    std::vector<T> product(wide * thin);
    const auto multiply_zeros = [&](Index rows, Index cols) {
      const Block<const T> a{zeros.data(), rows, depth, rows};
      const Block<const T> b{zeros.data(), depth, cols, depth};
      gemm(T(1), Op::none, a, Op::none, b, Block<T>{product.data(), rows, cols, rows});
    };
    multiply_zeros(wide, thin);  // This fills the buffer for A.
    multiply_zeros(thin, wide);  // This fills the buffer for B.
  });
}

}  // namespace catrsm::detail
