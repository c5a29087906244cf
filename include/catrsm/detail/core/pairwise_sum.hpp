// A sum of many terms whose rounding error hardly grows with their number.
#pragma once

#include <cstdint>
#include <vector>

namespace catrsm::detail {

/// Takes its terms one at a time, and adds them up as a balanced tree would (Higham, "Accuracy and Stability
/// of Numerical Algorithms", section 4.2). Of n terms, each meets about 16 + log₂ n roundings, and not n.
template <class Real>
class PairwiseSum {
 public:
  void add(const Real& term) {
    leaf_ = leaf_ + term;
    if (++terms_ % terms_in_a_leaf == 0) close_leaf();
  }

  Real total() const {
    Real sum = leaf_;
    for (auto subtree = subtrees_.rbegin(); subtree != subtrees_.rend(); ++subtree) sum = sum + *subtree;
    return sum;
  }

 private:
  /// These are added one after another. Fewer would round less, but the tree would take more of the time.
  static constexpr std::int64_t terms_in_a_leaf = 16;

  /// Subtrees of one size merge, as the digits of a binary counter carry.
  void close_leaf() {
    for (std::int64_t leaves = terms_ / terms_in_a_leaf; leaves % 2 == 0; leaves /= 2) {
      leaf_ = leaf_ + subtrees_.back();
      subtrees_.pop_back();
    }
    subtrees_.push_back(leaf_);
    leaf_ = Real(0);
  }

  Real leaf_ = Real(0);
  std::vector<Real> subtrees_;  ///< The sums of the complete subtrees, from the largest to the smallest.
  std::int64_t terms_ = 0;
};

}  // namespace catrsm::detail
