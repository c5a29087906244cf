#pragma once

// The kinds of norm that `norm`, `column_norms` and `rcond` can be asked for.

namespace catrsm {

/// A kind of matrix norm. `column_norms` takes each column as a matrix of its own. For a column, `one` is
/// the 1-norm, `frobenius` is the 2-norm, and both `infinity` and `largest` are the greatest magnitude.
enum class Norm {
  one,        ///< ‖A‖₁ = maxⱼ Σᵢ |A(i, j)|, the greatest sum of magnitudes in a column.
  infinity,   ///< ‖A‖∞ = maxᵢ Σⱼ |A(i, j)|, the greatest sum of magnitudes in a row.
  frobenius,  ///< √(Σᵢⱼ |A(i, j)|²), the square root of the sum of the squared magnitudes.
  largest     ///< maxᵢⱼ |A(i, j)|, the greatest magnitude of an entry.
};

}  // namespace catrsm
