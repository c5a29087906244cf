#pragma once

// Line 6 of Cholesky-QR (cholesky_qr.hpp): the search for a column of A that depends on those before it.
//
// Let A = Q·R, and let N be the diagonal matrix of the lengths of A's columns. Then (A·N⁻¹)·(N·R⁻¹) = Q. So
// if column j of N·R⁻¹ has a norm of 1/τ, the first j + 1 columns of A·N⁻¹ have a singular value of at most
// τ. A small R(j, j) is one cause of that, but not the only one.
//
// One solve estimates all these norms. For a vector w of independent random entries of mean 0 and variance ⅓,
// the mean square of entry j of R⁻ᴴ·N·w is a third of the squared norm of column j.
//
// Shifts only add to Rᴴ·R. So the R of an early pass may hide a dependent column, but it never shows a false
// one.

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

/// The tolerance is τ = 2⁵·ε, where ε is the gap above 1, which is 2⁻⁵² for doubles. That lies between the
/// few ε that rounding leaves of an exact dependence, and the 100·ε down to which a factorization is
/// promised.
inline constexpr Index log2_of_rank_tolerance = 5;

/// Sets W := τ·N·U, where U is uniformly random in (−1, 1). Random signs would not do: they can miss two
/// equal columns, by giving both the same signs. `squared_lengths` is the diagonal of Aᴴ·A, which must be
/// positive.
template <class T>
void set_rank_probes(const Distributed<T>& W, const std::vector<T>& squared_lengths, Index epsilon_exponent) {
  if constexpr (!is_dry<T>) {
    const T tau = power_of_two<T>(log2_of_rank_tolerance + epsilon_exponent);
    transform_stored(W, [&](const T&, Index i, Index probe) {
      return T(T(tau * root_of_pivot(squared_lengths[i]).value_or(T(1))) * uniform_at<T>(i, probe));
    });
  }
}

/// Returns the first row of Z = R⁻ᴴ·W whose mean square is not below ⅓. Each row of Z is whole on one rank.
/// All the ranks of the call take part.
template <class T, class Context>
std::optional<Index> first_dependent_column(const Context& context, const Distributed<T>& Z) {
  Index first = Z.rows();
  if constexpr (!is_dry<T>) {
    for (Index row = 0; row < Z.local.rows() && first == Z.rows(); ++row) {
      T sum = T(0);
      for (Index probe = 0; probe < Z.local.cols(); ++probe)
        sum = sum + T(Z.local(row, probe) * detail::conjugate(Z.local(row, probe)));
      // A scalar need have no order. So the test of 3·sum < probes uses root_of_pivot, which takes only
      // positive numbers.
      const T margin = power_of_two<T>(log2_of_rank_probes) - T(T(sum + sum) + sum);
      if (!root_of_pivot(margin)) first = Z.distribution.rows.global(Z.rank_map().my_row(), row);
    }
  }
  first = least_in_group(context, context.everyone(), first, "the test of rank");
  return first < Z.rows() ? std::optional(first) : std::nullopt;
}

}  // namespace catrsm::detail
