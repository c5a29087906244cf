#pragma once

// Step 6 of the Cholesky factorization, in which the ranks come to hold the same factor of a diagonal
// block. Cholesky-QR does the same for the factor of a replicated Gram matrix.
//
// Several ranks have each factored their own copy of the block, which saves a broadcast. But ranks may round
// differently, and the residual is small only if every row of L₂₁ is solved with the very L₁₁ that is
// stored. Each rank is a layer of its own here, and the copy on layer 0 is the one that counts.
//
//   1   Tell all ranks the least and the greatest checksum, and layer 0's outcome, such as its number of
//       positive pivots.
//   2   If those checksums differ, or the scalar has no checksum, replace every copy with layer 0's.

#include <catrsm/detail/comm/least_and_greatest.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/range.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/index.hpp>

#include <array>
#include <bit>
#include <cstdint>
#include <limits>
#include <type_traits>

namespace catrsm::detail {

/// Returns a checksum of the bits of the entries that this rank stores. Only the four BLAS scalars are
/// known to be plain bits, so for any other scalar it returns a constant.
template <class T>
Index checksum([[maybe_unused]] const Distributed<T>& a) {
  Hash hash;
  if constexpr (BlasScalar<T>) {
    using Real = typename RealOf<T>::type;
    using Bits = std::conditional_t<sizeof(Real) == sizeof(std::uint32_t), std::uint32_t, std::uint64_t>;
    // This is Fletcher's checksum of each row or column. Its second sum weighs the entries by their
    // positions, so that two errors in opposite directions cannot cancel.
    constexpr Index reals_per_entry = std::is_same_v<T, Real> ? 1 : 2;
    for_each_stored_line(a, [&](const T* entries, Range along, Index) {
      const auto* const reals = reinterpret_cast<const Real*>(entries);
      std::uint64_t sum = 0;
      std::uint64_t sum_of_sums = 0;
      for (Index i = along.begin * reals_per_entry; i < along.end * reals_per_entry; ++i) {
        sum += std::bit_cast<Bits>(reals[i]);
        sum_of_sums += sum;
      }
      hash.add(sum, sum_of_sums);
    });
  }
  return hash.value();
}

/// Makes all copies of `factor` equal, unless their checksums collide. Returns the outcome that layer 0
/// gave. Each layer of `factor` is one rank with a whole copy. All ranks of the call take part,
/// even if they have no copy.
template <class T, class Context>
Index agree_on_factor(const Context& context, const Distributed<T>& factor, Index my_outcome) {
  CATRSM_EXPECTS(factor.is_on_one_rank());
  CATRSM_EXPECTS(my_outcome >= 0);
  const RankMap& copies = factor.rank_map();

  // Step 1. A rank that has nothing to offer gives a value that cannot win. Checksums are never negative.
  constexpr Index never_least = std::numeric_limits<Index>::max();
  const Index outcome_of_layer_0 = copies.my_layer() == 0 ? my_outcome : never_least;
  const Index for_greatest = copies.has_me() ? checksum(factor) : 0;
  const Index for_least = copies.has_me() ? for_greatest : never_least;
  const auto agreed = greatest_and_least(context, context.everyone(), std::array{for_greatest},
                                         std::array{outcome_of_layer_0, for_least}, "the check of pivots");
  const auto [greatest_checksum] = agreed.greatest;
  const auto [outcome, least_checksum] = agreed.least;

  // Step 2.
  const bool copies_may_differ = !BlasScalar<Actual<T>> || least_checksum < greatest_checksum;
  if (copies_may_differ) {
    const Distributed<T> from_layer_0 = replicate(context, factor.layer(0), factor.distribution);
    copy_local_overlap(from_layer_0, factor);
  }
  return outcome;
}

}  // namespace catrsm::detail
