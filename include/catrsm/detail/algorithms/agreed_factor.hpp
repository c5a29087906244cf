#pragma once

// How ranks that have each factored a copy of one block come to hold the same factor.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/distribution/rank_map.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/replicate.hpp>
#include <catrsm/detail/movement/stored_entries.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/index.hpp>
#include <catrsm/scalar.hpp>

#include <array>
#include <bit>
#include <cstdint>
#include <functional>
#include <limits>
#include <numeric>
#include <type_traits>

namespace catrsm::detail {

/// Of the bits of the entries that this rank stores.
template <class T>
Index checksum([[maybe_unused]] const Distributed<T>& a) {
  Hash hash;
  if constexpr (BlasScalar<T>) {
    using Bits = std::conditional_t<sizeof(typename RealOf<T>::type) == 4, std::uint32_t, std::uint64_t>;
    const auto bits = [](const T& x) -> Bits {
      return std::bit_cast<Bits>(std::real(x)) ^ std::bit_cast<Bits>(std::imag(x));
    };
    for_each_stored_line(a, [&](const T* entries, Range along, Index) {
      hash.add(std::transform_reduce(entries + along.begin, entries + along.end, Bits{0}, std::plus{}, bits));
    });
  }
  return hash.value();
}

/// For a block that is `everywhere`, of which this rank found so many pivots `sound`. Returns one count for
/// all.
///
/// Each has factored its own copy, which spares a broadcast. But a row must be solved with the very L that is
/// kept. So if ranks round differently, or their scalars are not plain bits to compare, all take the first
/// one's.
template <class T, class Context>
Index agree_on_factor(const Context& context, const Distributed<T>& a, Index sound) {
  constexpr Index no_say = std::numeric_limits<Index>::min();
  const RankMap& rank_map = a.rank_map();
  std::array found{rank_map.my_layer() == 0 ? sound : no_say, no_say, no_say};
  if (rank_map.has_me()) found[2] = -(found[1] = checksum(a));
  const auto [on_the_first, highest, minus_lowest] =
      maximum(context, context.everyone(), found, "the check of pivots");
  if (!BlasScalar<Actual<T>> || highest != -minus_lowest)
    copy_local_overlap(replicate(context, a.layer(0), a.distribution), a);
  return on_the_first;
}

}  // namespace catrsm::detail
