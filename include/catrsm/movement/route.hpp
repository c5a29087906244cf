#pragma once

#include <catrsm/comm/collectives.hpp>
#include <catrsm/core/amount.hpp>
#include <catrsm/core/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// An all-to-all within a group, in which a rank has at most `fan` partners and `bytes` for them all.
struct AllToAll {
  int group;
  int fan;
  Amount bytes;

  /// Each piece makes half of the hops. A sparse pattern may crowd its pieces onto few of the ranks.
  Amount relayed_bytes() const {
    const Amount crowding = std::min(sqrt(Amount(group)), Amount(group) / (fan + 1));
    return bytes * ceil_log2(group) / 2 * std::max<Amount>(1, crowding);
  }

  /// In the round with hop h, a rank gets pieces from h senders and for g/2h receivers.
  Amount relay_workspace() const { return 5 * sqrt(Amount(group)) * bytes; }

  Route route() const {
    const Amount direct = std::min(fan, group - 1) * latency_bytes + bytes;
    return ceil_log2(group) * latency_bytes + relayed_bytes() < direct && fan > 2 ? Route::relayed
                                                                                  : Route::direct;
  }
};

}  // namespace catrsm::detail
