// What costs are reckoned from: the fullest piece and its partners, without a look at every rank.
#pragma once

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <numeric>

namespace catrsm::detail {

/// A bound on the entries of one piece.
inline Amount max_local_entries(const Partition& a) {
  return Amount(a.rows.max_local_size()) * a.cols.max_local_size();
}

/// The leading rows and columns, as a stand-in for any block of that size.
inline Partition leading_block(const Partition& a, Index rows, Index cols) {
  return a.block({0, std::min(rows, a.rows.size())}, {0, std::min(cols, a.cols.size())});
}

/// The share of the fullest piece that a triangle takes up: a half, and more if its blocks are few.
inline Amount stored_fraction(const Partition& a) {
  const Amount lead = Amount(a.rows.period() - a.rows.block() + a.cols.period() - a.cols.block()) / 2;
  return std::min<Amount>(1, 0.5 + 0.5 * (lead + 1) / Amount(std::max<Index>(1, a.rows.size())));
}

/// About how many parts of `to` share indices with one part of `from`.
inline Amount partner_count(const IndexDistribution& from, const IndexDistribution& to) {
  if (to.parts() == 1 || from.size() == 0) return 1;
  if (!from.is_block_cyclic() || !to.is_block_cyclic())
    return std::min(Amount(to.parts()), Amount(from.max_local_size()));
  if (from.parts() == 1) return std::min(Amount(to.parts()), Amount(ceil_div(from.size(), to.block())));
  const Index small = std::min(from.block(), to.block());
  const bool nested =
      from.block() % small == 0 && to.block() % small == 0 && (from.first() - to.first()) % small == 0;
  const Index for_each_block = ceil_div(std::min(from.block(), from.size()), to.block()) + (nested ? 0 : 1);
  const Index blocks =
      std::min(ceil_div(from.size(), from.period()), to.period() / std::gcd(from.period(), to.period()));
  return std::min(Amount(to.parts()), Amount(blocks) * Amount(for_each_block));
}

inline Amount partner_count(const Partition& from, const Partition& to) {
  return partner_count(from.rows, to.rows) * partner_count(from.cols, to.cols);
}

inline Amount piece_bytes(const CostModel& model, const Partition& a) {
  return model.bytes(max_local_entries(a));
}

}  // namespace catrsm::detail
