// The way that a move takes, and its cost.
#pragma once

#include <catrsm/collectives.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// How a move's pieces travel within a group, if a rank has at most `fan` partners and `bytes` for them all.
struct Routing {
  Routing(int group, int fan, Amount bytes, Amount spare_bytes) {
    if (fan <= 2) return;
    // Each piece makes half of the hops, and is copied at each. A sparse pattern may crowd its pieces onto
    // few of the ranks.
    const Amount root = sqrt(Amount(group));
    const Amount crowding = std::clamp<Amount>(Amount(group) / (fan + 1), 1, root);
    const Amount relayed = ceil_log2(group) * (latency_bytes + bytes * 0.625 * crowding);
    // In the round with hop h, a rank gets pieces from h senders and for g/2h receivers.
    const Amount needed = 5 * root * bytes;
    if (relayed >= std::min(fan, group - 1) * latency_bytes + bytes || needed > spare_bytes) return;
    route = Route::relayed;
    workspace = needed;
  }

  Route route = Route::direct;
  Amount workspace = 0;
};

}  // namespace catrsm::detail
