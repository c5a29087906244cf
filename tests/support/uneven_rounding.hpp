// Ways to make one rank round differently from another, as another processor, BLAS or compiler would.
#pragma once

#include <catrsm/catrsm.hpp>

#include <array>
#include <cfenv>

namespace support {

/// Each rank starts its sums at a term of its own, and goes round from there.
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

/// While it lives, this thread rounds in a direction that depends on its rank. Unlike kernels, this also
/// reaches the arithmetic that catrsm does itself.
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
