#pragma once

#include <catrsm/catrsm.hpp>

#include <Eigen/Cholesky>

#include <algorithm>
#include <limits>

/// Overwrites the lower triangle of A with L, where A = L·Lᵀ, a block at a time. The upper one is scratch. If
/// A is not positive definite, L is NaN from the block where that shows.
///
/// Every rank of A's grid calls it.
template <catrsm::WritableMatrix M>
void cholesky(M& a, catrsm::Index block) {
  using catrsm::Index;
  for (Index top = 0; top < a.rows(); top += block) {
    const Index size = std::min(block, a.rows() - top);
    const Index next = top + size;
    const Index rest = a.rows() - next;

    // Blocks are views: nothing is copied, and writing to them writes to A.
    const auto diagonal = a.block(top, top, size, size);
    const auto panel = a.block(next, top, rest, size);
    const auto trailing = a.block(next, next, rest, rest);

    // The diagonal block is small, so one rank factors it. The others gather an empty matrix.
    Eigen::MatrixXd factor = catrsm::gather(diagonal);
    if (Eigen::LLT<Eigen::Ref<Eigen::MatrixXd>>(factor).info() != Eigen::Success)
      factor.fill(std::numeric_limits<double>::quiet_NaN());
    catrsm::scatter_into(factor, diagonal);

    catrsm::trsm(panel, catrsm::transpose(catrsm::lower(diagonal)));     // A₂₁ := A₂₁·L₁₁⁻ᵀ
    catrsm::gemm(-1.0, panel, catrsm::transpose(panel), 1.0, trailing);  // A₂₂ −= A₂₁·A₂₁ᵀ
  }
}
