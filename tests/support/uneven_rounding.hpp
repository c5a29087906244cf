#pragma once

// Ways to make one rank round differently from another, as a different processor, BLAS or compiler would.

#include <catrsm/catrsm.hpp>

#include <array>
#include <cfenv>

namespace support {

/// Kernels in which each rank sums an inner product in a different order. Rank r starts at term 5·r, and
/// wraps round to the terms before it.
struct UnevenKernels {
  int rank;

  void multiply_add(double alpha, catrsm::Op op_a, catrsm::Block<const double> a, catrsm::Op op_b,
                    catrsm::Block<const double> b, catrsm::Block<double> c) const {
    using catrsm::Index, catrsm::Op;
    const Index depth = op_a == Op::none ? a.cols : a.rows;
    for (Index step = 0; step < depth; ++step) {
      const Index k = (step + Index{5} * rank) % depth;
      for (Index j = 0; j < c.cols; ++j) {
        const double factor = alpha * (op_b == Op::none ? b(k, j) : b(j, k));
        for (Index i = 0; i < c.rows; ++i) c(i, j) += (op_a == Op::none ? a(i, k) : a(k, i)) * factor;
      }
    }
  }
};

/// While this object lives, the thread rounds in a direction that depends on its rank. Unlike UnevenKernels,
/// this also affects the arithmetic that catrsm does outside its kernels.
class UnevenRoundingMode {
 public:
  explicit UnevenRoundingMode(int rank) {
    constexpr std::array modes{FE_UPWARD, FE_DOWNWARD, FE_TONEAREST};
    std::fesetround(modes[rank % modes.size()]);
  }
  UnevenRoundingMode(const UnevenRoundingMode&) = delete;
  UnevenRoundingMode& operator=(const UnevenRoundingMode&) = delete;
  ~UnevenRoundingMode() { std::fesetround(FE_TONEAREST); }
};

}  // namespace support
