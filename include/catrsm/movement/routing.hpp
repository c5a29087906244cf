// The way that a move takes, and its cost.
#pragma once

#include <catrsm/comm/collectives.hpp>
#include <catrsm/distribution/bounds.hpp>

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

/// What is known of a move before any rank is looked at.
struct Path {
  int ranks;            ///< among which it takes place
  bool closed = false;  ///< a rank's partners are also each other's, as in an all-to-all
};

/// For a rank that has `partners`, and sends or receives up to these entries, of which `fill` are stored.
inline Estimate move_cost(const CostModel& model, Amount partners, Amount sent, Amount received, Amount fill,
                          Path path) {
  const int fan = static_cast<int>(std::min<Index>(partners.whole(), path.ranks));
  const bool closed = path.closed || fan == path.ranks;
  const int group = closed ? fan : path.ranks;
  const Amount most = std::max(sent, received);
  const Amount kept = closed ? std::min(sent, received) / fan : 0;
  const Routing routing(group, fan, model.bytes(most), model.spare_bytes);
  Estimate cost = routing.route == Route::relayed
                      ? model.send(ceil_log2(group), fill * most * ceil_log2(group) / 2)
                      : model.send(closed ? fan - 1 : fan, fill * (most - kept));
  cost.relay_bytes = routing.workspace;
  return (cost + model.copy(fill * (sent + received - kept) + CostModel::bookkeeping))
      .holding(model.bytes(sent + received));
}

inline Estimate move_cost(const CostModel& model, const Partition& from, const Partition& to, Path path,
                          Amount fill = 1) {
  return move_cost(model, std::max(fan(from, to), fan(to, from)), entries(from), entries(to), fill, path);
}

}  // namespace catrsm::detail
