#pragma once

#include <catrsm/index.hpp>
#include <catrsm/kernels.hpp>

#include <mutex>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Has a BLAS's gemm fill its packing buffers, once in a process. OpenBLAS prefetches past the part of them
/// that a product uses, and while those pages have never been touched each prefetch walks the page tables.
/// That can halve the speed of thin products, the caller's own too.
template <class T, auto gemm>
void warm_up() {
  static std::once_flag once;
  std::call_once(once, [] {
    constexpr Index wide = 512;
    constexpr Index deep = 256;
    constexpr Index thin = 16;
    const std::vector<T> zeros(wide * deep);
    std::vector<T> product(wide * thin);
    for (const auto& [rows, cols] : {std::pair{wide, thin}, std::pair{thin, wide}}) {
      gemm(T(1), Op::none, {zeros.data(), rows, deep, rows}, Op::none, {zeros.data(), deep, cols, deep},
           {product.data(), rows, cols, rows});
    }
  });
}

}  // namespace catrsm::detail
