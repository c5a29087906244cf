#pragma once

// A scalar that holds nothing, for measuring on the simulator a problem that is too large to solve there.
//
//     auto X = zeros<Dry<double>>(grid, 100'000, 512);  // This allocates no entries.

#include <catrsm/scalar.hpp>

namespace catrsm {

/// The scalar of a dry run on the simulator. Its matrices store no entries and no arithmetic is done. But
/// messages, words, flops and workspace are counted as they would be for a well-conditioned problem in T.
template <Scalar T>
struct Dry {
  Dry() = default;
  /// Ignores the value. It exists because every Scalar has `T(0)` and `T(1)`.
  explicit Dry(int /*value*/) {}

  /// Returns false, so that no entry passes for zero: no matrix is singular, and no work is skipped.
  friend bool operator==(Dry /*a*/, Dry /*b*/) { return false; }
  friend Dry operator+(Dry a, Dry /*b*/) { return a; }
  friend Dry operator-(Dry a, Dry /*b*/) { return a; }
  friend Dry operator*(Dry a, Dry /*b*/) { return a; }
  friend Dry operator/(Dry a, Dry /*b*/) { return a; }
};

}  // namespace catrsm
