#pragma once

// Line 4 of Cholesky-QR (cholesky_qr.hpp): the Cholesky factor L of a Gram matrix G = Qᴴ·Q, shifted if need
// be.
//
// Let Δ be the diagonal of G, and λ the least eigenvalue of Δ⁻¹·G. The rounding errors in G and in L reach
// Q·L⁻ᴴ magnified by 1/λ. So no further pass is needed if λ exceeds some threshold t, and that holds if and
// only if G − t·Δ has a Cholesky factor.
//
//   a   If G − t·Δ is positive definite, factor G. This pass is the last.
//   b   If not, factor G + s·Δ, for a shift s that is a little larger than the rounding errors of G.
//   c   If that breaks down, replace s by √s, and try again.
//
// Line b shifts even where G itself would have a factor. That costs nothing, since another pass must follow
// anyway, and it keeps ‖Q·L⁻ᴴ‖ near 1, on which the accuracy of A = Q·R rests. A shifted pass takes λ to
// about λ/(λ + s).

#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/powers_of_two.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <algorithm>

namespace catrsm::detail {

/// A shift is at most 2⁻⁴, since a pass with a larger one would gain too little. That is a rule of thumb.
inline constexpr Index largest_shift_exponent = -4;

/// What the factorization is for, which decides how nearly orthonormal Q·L⁻ᴴ must be.
enum class QrUse {
  /// Q·L⁻ᴴ is used as an orthonormal matrix. The errors may be at most doubled, so t = ½.
  explicit_q,
  /// A step of refinement removes the errors of G, so t = 2⁻⁶. With a smaller t, a fit that leaves a large
  /// residual was measured to be less accurate than Householder's.
  in_refinement
};

/// The base-2 logarithms of the threshold t and of the first shift s.
struct ShiftRule {
  Index threshold_exponent;
  Index shift_exponent;
};

/// Returns the rule for a Q of m rows, whose first shift is s = 4·√m·ε.
///
/// A sum of m terms almost always has an error below √m·ε (Ipsen and Zhou, "Probabilistic error analysis for
/// inner products", arXiv:1906.10465). The shift of Fukaya et al., about 11·m·n·ε, covers the worst case
/// instead. But a pass gains less with it, and in a large matrix of floats it gains nothing.
inline ShiftRule shift_rule(QrUse use, Index epsilon_exponent, Index m) {
  return {.threshold_exponent = use == QrUse::explicit_q ? -1 : -6,
          .shift_exponent = std::min(largest_shift_exponent, 2 + ceil_log2(m) / 2 + epsilon_exponent)};
}

/// How the factorization of a Gram matrix ended.
struct GramOutcome {
  /// This is less than the order of G if no shift helped. The column that it indexes is then dependent.
  Index positive_pivots;
  bool is_last_pass;
};

/// Sets the lower triangle L to the factor of line a or b. `cholesky(L)` must factor L in place, and return
/// its number of positive pivots.
template <class T, class Cholesky>
GramOutcome factor_gram(const Distributed<T>& G, const Distributed<T>& L, const ShiftRule& rule,
                        const Cholesky& cholesky) {
  const Index n = G.rows();
  const auto factor_with_shift = [&](const T& s) {
    copy_local_overlap(G, L);
    for_each_on_diagonal(L, [&](Index, Index row, Index col) {
      T& diagonal = L.local(row, col);
      diagonal = diagonal + T(s * diagonal);
    });
    return cholesky(L);
  };

  // Line a. Exact arithmetic needs only one pass, whatever λ is.
  const T t = power_of_two<T>(rule.threshold_exponent);
  const bool is_well_conditioned = is_exact<Actual<T>> || factor_with_shift(T(0) - t) == n;
  if (is_well_conditioned) return {factor_with_shift(T(0)), true};

  // Lines b and c.
  Index positive_pivots = 0;
  for (Index exponent = rule.shift_exponent; positive_pivots < n && exponent <= largest_shift_exponent;
       exponent /= 2)
    positive_pivots = factor_with_shift(power_of_two<T>(exponent));
  return {positive_pivots, false};
}

}  // namespace catrsm::detail
