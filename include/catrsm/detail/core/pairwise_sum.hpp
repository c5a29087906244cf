#pragma once

// A sum of many terms whose rounding error hardly grows with their number.
//
// In a running sum of n terms, the first term is rounded n times. Pairwise summation adds the terms up as a
// balanced binary tree, so that each is rounded about log₂ n times (Higham, "Accuracy and Stability of
// Numerical Algorithms", section 4.2).

#include <catrsm/detail/core/precondition.hpp>

#include <cstdint>
#include <vector>

namespace catrsm::detail {

/// A pairwise sum that takes its terms one at a time, and stores only O(log n) partial sums. Each leaf of its
/// tree is a running sum of 16 terms, so a term is rounded about 16 + log₂ n times.
template <class Real>
class PairwiseSum {
 public:
  void add(const Real& term) {
    leaf_ = leaf_ + term;
    ++terms_;
    if (terms_ % terms_in_a_leaf == 0) close_leaf();
  }

  /// Returns the sum of all the terms so far.
  Real total() const {
    Real sum = leaf_;
    for (auto subtree = subtrees_.rbegin(); subtree != subtrees_.rend(); ++subtree) sum = sum + *subtree;
    return sum;
  }

 private:
  /// This is a rule of thumb. Smaller leaves would round less, but the tree would take more of the time.
  static constexpr std::int64_t terms_in_a_leaf = 16;

  /// Adds the full leaf to the tree. Two subtrees of equal size merge into one, as the digits of a binary
  /// counter carry. So there is one merge for each trailing zero in the binary count of the leaves.
  void close_leaf() {
    for (std::int64_t leaves = terms_ / terms_in_a_leaf; leaves % 2 == 0; leaves /= 2) {
      CATRSM_EXPECTS(!subtrees_.empty());
      leaf_ = leaf_ + subtrees_.back();
      subtrees_.pop_back();
    }
    subtrees_.push_back(leaf_);
    leaf_ = Real(0);
  }

  Real leaf_ = Real(0);         ///< The sum of the terms that are not yet in a subtree.
  std::vector<Real> subtrees_;  ///< The sums of the complete subtrees, from the one with most terms down.
  std::int64_t terms_ = 0;
};

}  // namespace catrsm::detail
