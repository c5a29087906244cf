#pragma once

// The product C += α·A·B, one entry of C at a time. A may be a piece of a triangle, and no term is wasted on
// its zeros. That suits scalars whose arithmetic takes far longer than it does to fetch them.

#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scaling.hpp>
#include <catrsm/detail/local/in_place.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/local/local_piece.hpp>
#include <catrsm/detail/local/summation_order.hpp>
#include <catrsm/index.hpp>

namespace catrsm::detail {

/// The factors must not be empty, and α must outlive the object.
template <class T>
class EntryLoops {
 public:
  EntryLoops(const T& alpha, const LocalPiece<T>& a, const LocalMatrix<T>& b, SummationOrder order)
      : alpha_(alpha), a_transposed_(a.transposed()), b_(b), order_(order), terms_(b(0, 0)) {}

  /// Computes c += α·x.
  void add_multiple(T& c, const T& x) {
    if (adds_) {
      terms_.add(c, x);
    } else if (subtracts_) {
      terms_.subtract(c, x);
    } else {
      terms_.add(c, x, alpha_);
    }
  }

  /// Computes c += α·(A·B)(i, j).
  void add_entry(T& c, Index i, Index j) {
    const Range stored = a_transposed_.stored_rows(i);
    const Range unit = a_transposed_.structure.unit ? a_transposed_.crossed_rows({i, i + 1}) : Range{};
    if (!unit.empty()) add_multiple(c, b_.value(unit.begin, j));
    if (stored.empty()) return;

    if (adds_ || subtracts_) {
      add_terms(c, subtracts_, stored, i, j);
    } else {
      T sum(0);
      add_terms(sum, false, stored, i, j);
      terms_.add(c, sum, alpha_);
    }
  }

 private:
  /// Adds or subtracts A(i, k)·B(k, j) for each k in `depth`.
  void add_terms(T& sum, bool subtracts, Range depth, Index i, Index j) {
    const auto add_term = [&](const T& x, const T& y) {
      if (subtracts) {
        terms_.subtract(sum, x, y);
      } else {
        terms_.add(sum, x, y);
      }
    };
    const LocalMatrix<T>& at = a_transposed_.entries;
    for (Index turn = 0; turn < depth.size(); ++turn) {
      const Index k = order_ == SummationOrder::forwards ? depth.begin + turn : depth.end - 1 - turn;
      // Only conjugates need to be copied.
      if (at.conjugated || b_.conjugated) {
        add_term(at.value(k, i), b_.value(k, j));
      } else {
        add_term(at(k, i), b_(k, j));
      }
    }
  }

  const T& alpha_;
  bool adds_ = is_exactly(alpha_, 1);
  bool subtracts_ = is_exactly(alpha_, -1);
  LocalPiece<T> a_transposed_;
  LocalMatrix<T> b_;
  SummationOrder order_;
  MultiplyAdd<T> terms_;
};

}  // namespace catrsm::detail
