#pragma once

// Line 6 of Cholesky-QR (cholesky_qr.hpp): the search for a column of A that depends on those before it.
//
// Let A = Q·R, and let N be the diagonal matrix of the lengths of A's columns. Column j of N·R⁻¹ holds the
// weights with which the first j + 1 columns of A, each scaled to length 1, combine to a vector of length 1.
// If those weights have a norm of 1/τ, the columns are within τ of being dependent. A small R(j, j) is one
// cause of that, but not the only one.
//
// One solve estimates all these norms. For a vector w of random signs, entry j of z = R⁻ᴴ·N·w has a mean
// square equal to the squared norm of column j.
//
// Shifts only add to Rᴴ·R. So the R of an early pass may hide a dependent column, but never feigns one.

#include <catrsm/detail/comm/least_and_greatest.hpp>
#include <catrsm/detail/core/conjugate.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/powers_of_two.hpp>
#include <catrsm/detail/core/random_signs.hpp>
#include <catrsm/detail/core/square_root.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/detail/plans/qr_plan.hpp>
#include <catrsm/index.hpp>

#include <optional>
#include <vector>

namespace catrsm::detail {

/// Columns count as dependent within τ = 2⁵·ε. That lies between the few ε that rounding leaves of an exact
/// dependence, and the 100·ε down to which a factorization is promised.
inline constexpr Index log2_of_rank_tolerance = 5;

/// Sets W := τ·N·S, for random signs S. `squared_lengths` is the diagonal of Aᴴ·A, which must be positive.
template <class T>
void set_rank_probes(const Distributed<T>& W, const std::vector<T>& squared_lengths, Index epsilon_exponent) {
  if constexpr (!is_dry<T>) {
    const T tau = power_of_two<T>(log2_of_rank_tolerance + epsilon_exponent);
    transform_stored(W, [&](const T&, Index i, Index probe) {
      return T(T(tau * root_of_pivot(squared_lengths[i]).value_or(T(1))) * sign_at<T>(i, probe));
    });
  }
}

/// Returns the first row of Z = R⁻ᴴ·W whose mean square is not below 1. Each row of Z is whole on one rank.
/// All the ranks of the call take part.
template <class T, class Context>
std::optional<Index> first_dependent_column(const Context& context, const Distributed<T>& Z) {
  Index first = Z.rows();
  if constexpr (!is_dry<T>) {
    const T limit_of_sum = power_of_two<T>(log2_of_rank_probes);
    for (Index row = 0; row < Z.local.rows() && first == Z.rows(); ++row) {
      T margin = limit_of_sum;
      for (Index probe = 0; probe < Z.local.cols(); ++probe)
        margin = margin - T(Z.local(row, probe) * detail::conjugate(Z.local(row, probe)));
      // A scalar need have no order, but only a positive number has such a root.
      const bool is_positive = root_of_pivot(margin).has_value();
      if (!is_positive) first = Z.distribution.rows.global(Z.rank_map().my_row(), row);
    }
  }
  first = least_in_group(context, context.everyone(), first, "the test of rank");
  return first < Z.rows() ? std::optional(first) : std::nullopt;
}

}  // namespace catrsm::detail
