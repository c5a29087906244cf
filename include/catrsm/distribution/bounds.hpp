// What costs are reckoned from: the fullest piece and its partners, without a look at every rank.
#pragma once

#include <catrsm/core/cost_model.hpp>
#include <catrsm/distribution/distribution.hpp>

#include <numeric>

namespace catrsm::detail {

/// A bound on the entries of one piece.
inline Amount entries(const Partition& a) { return Amount(a.rows.most()) * a.cols.most(); }

/// The leading rows and columns, as a stand-in for any block of that size.
inline Partition corner(const Partition& a, Index rows, Index cols) {
  return a.block({0, std::min(rows, a.rows.size())}, {0, std::min(cols, a.cols.size())});
}

/// The share of the fullest piece that a triangle takes up: a half, and more if its blocks are few.
inline Amount triangle_fill(const Partition& a) {
  const Amount lead = Amount(a.rows.period() - a.rows.block() + a.cols.period() - a.cols.block()) / 2;
  return std::min<Amount>(1, 0.5 + 0.5 * (lead + 1) / Amount(std::max<Index>(1, a.rows.size())));
}

/// About how many parts of `to` share indices with one part of `from`.
inline Amount fan(const Axis& from, const Axis& to) {
  if (to.parts() == 1 || from.size() == 0) return 1;
  if (!from.regular() || !to.regular()) return std::min(Amount(to.parts()), Amount(from.most()));
  if (from.parts() == 1) return std::min(Amount(to.parts()), Amount(ceil_div(from.size(), to.block())));
  const Index small = std::min(from.block(), to.block());
  const bool nested =
      from.block() % small == 0 && to.block() % small == 0 && (from.first() - to.first()) % small == 0;
  const Index for_each_block = ceil_div(std::min(from.block(), from.size()), to.block()) + (nested ? 0 : 1);
  const Index blocks =
      std::min(ceil_div(from.size(), from.period()), to.period() / std::gcd(from.period(), to.period()));
  return std::min(Amount(to.parts()), Amount(blocks) * Amount(for_each_block));
}

inline Amount fan(const Partition& from, const Partition& to) {
  return fan(from.rows, to.rows) * fan(from.cols, to.cols);
}

inline Amount piece_bytes(const CostModel& model, const Partition& a) { return model.bytes(entries(a)); }

}  // namespace catrsm::detail
