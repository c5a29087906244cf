#pragma once

// The norms that `norm`, `column_norms` and `rcond` know.

#include <catrsm/detail/core/infinity.hpp>

namespace catrsm {

/// A norm of a matrix. For one column, they are its 1-norm, largest entry, 2-norm, and largest entry again.
enum class Norm {
  one,        ///< the greatest sum of magnitudes in a column
  infinity,   ///< the greatest in a row
  frobenius,  ///< the root of the sum of their squares
  largest     ///< the greatest magnitude
};

}  // namespace catrsm
