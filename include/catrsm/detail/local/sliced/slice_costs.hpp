#pragma once

// How many slices a product needs, and whether they are faster than plain loops. sliced_product.hpp has the
// method.
//
// The unit of all costs is one multiply-add of doubles in a gemm with AVX-512, which takes about 0.025 ns.
// The constants are rules of thumb, from measurements on AMD Zen 5.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

namespace catrsm::detail {

/// This is b, the number of bits in a slice. The product of two digits is at most 2^(2b−2) = 2⁴⁰.
inline constexpr Index slice_bits = 21;

/// A double holds every integer up to 2⁵³. So a sum of this many products of digits is exact.
inline constexpr Index most_exact_terms = Index{1} << (53 - (2 * slice_bits - 2));

/// Returns how many slices make the error of a sum of `terms` products at most 2^(1 − precision)·S.
/// Here S ≥ 2^exponent is the sum of the products' magnitudes, in the scaled factors.
///
/// In a term x·y, digit p of x is multiplied by y rounded to s − p digits. That errs by at most
/// 2^(b−1)·2^(−(p+1)·b) · ½·2^(−(s−p)·b) = ¼·2^−sb. The tail of x, after its s digits, adds another ¼·2^−sb.
/// So the sum errs by at most terms·(s + 1)/4·2^−sb. The bound holds for any s up to `most_slices`.
constexpr Index slices_needed(Index precision, Index terms, Index most_slices, Index exponent) {
  return ceil_div(precision - 1 + ceil_log2(terms * (most_slices + 1)) - 2 - exponent, slice_bits);
}

/// Returns the number of slices that random entries need. Their scaled products are about 2⁻⁶.
constexpr Index usual_slices(Index precision) {
  return slices_needed(precision, 1, precision / slice_bits + 2, -6);
}

/// Returns the number of products of slices: those of slice p and slice q, for p + q < s.
constexpr Index slice_products(Index slices) { return slices * (slices + 1) / 2; }

template <class T>
concept HasOwnCost = requires { ScalarTraits<T>::cost; };

/// Returns the cost of one multiply-add of real numbers by their own operators, if they have this many limbs.
template <class Real>
constexpr Index cost_in_loops(Index limbs) {
  if constexpr (HasOwnCost<Real>) {
    return ScalarTraits<Real>::cost;
  } else {
    const Index in_mpfr = 1400 + 160 * limbs + 5 * limbs * limbs;
    return CppBinFloat<Real> ? 2 * in_mpfr : in_mpfr;
  }
}

/// The costs of a product of real matrices, for one type and one processor.
struct SliceCosts {
  double per_term_in_loops;
  double per_term_in_doubles;  ///< This is more than 1 if the processor's vectors are shorter.
  double per_conversion;       ///< This is 0 for a type whose limbs are read and written directly.

  double by_loops(Index entries, Index depth) const {
    return per_term_in_loops * static_cast<double>(entries * depth);
  }

  /// Returns the cost of a product with s slices, of which `entries` results are joined.
  double by_slices(Index slices, Index rows, Index cols, Index depth, Index entries) const {
    const auto s = static_cast<double>(slices);
    const auto k = static_cast<double>(depth);
    const double to_cut = (700 + 110 * s + per_conversion) * static_cast<double>(rows + cols) * k;
    const double to_start_gemms = (4000 + 400 * k) * s;
    // The kernels compute whole vectors, of up to 8 rows.
    const double terms = static_cast<double>(round_up(rows, 8) * cols) * k;
    const double to_multiply =
        (3000 + per_term_in_doubles * terms) * static_cast<double>(slice_products(slices));
    const double to_join =
        (800 + 250 * s + per_conversion + per_term_in_loops / 2) * static_cast<double>(entries);
    return to_cut + to_start_gemms + to_multiply + to_join;
  }
};

}  // namespace catrsm::detail
