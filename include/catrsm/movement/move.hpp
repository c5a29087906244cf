#pragma once

#include <catrsm/comm/collectives.hpp>
#include <catrsm/core/buffer.hpp>
#include <catrsm/distribution/bounds.hpp>
#include <catrsm/movement/distributed.hpp>
#include <catrsm/movement/packing.hpp>
#include <catrsm/movement/packing_list.hpp>
#include <catrsm/movement/pattern.hpp>

// The one data mover: every transpose, scatter and change of grid in the paper is a call of `move`.

#include <algorithm>
#include <span>
#include <vector>

namespace catrsm::detail {

/// The means to communicate.
template <class Comm, class Coll>
struct Network {
  const Comm& comm;
  const Coll& collectives;
  Index spare_bytes;  ///< workspace that the plan leaves free, in which pieces may be relayed
};

template <class T>
using Batch = std::vector<Distributed<T>>;

/// Copies between two matrices whose pieces this rank holds, as far as those overlap. Never communicates.
template <class T>
void copy_in_common(const Distributed<T>& from, const Distributed<T>& to,
                    Combine combine = Combine::replace) {
  if (from.local.empty() || to.local.empty()) return;
  const Distribution& here = from.distribution;
  const Distribution& there = to.distribution;
  const Runs rows = common_runs(here.rows, here.placement.my_row(), there.rows, there.placement.my_row());
  const Runs cols = common_runs(here.cols, here.placement.my_col(), there.cols, there.placement.my_col());
  copy_patch(from.local, {&rows, &cols, from.shape}, to.local, combine);
}

/// A move between two matrices that lie alike.
template <class T>
void move_within_ranks(const Distributed<T>& from, const Distributed<T>& to, Combine combine) {
  if (from.local.data != to.local.data || from.storage != to.storage) copy_in_common(from, to, combine);
}

/// How a move's pieces travel within a group, if a rank has at most `fan` partners and `bytes` for them all.
struct Routing {
  Routing(int group, int fan, Amount bytes, Amount spare_bytes) {
    if (fan <= 2) return;
    // Each piece makes half of the hops. A sparse pattern may crowd its pieces onto few of the ranks.
    const Amount root = sqrt(Amount(group));
    const Amount crowding = std::clamp<Amount>(Amount(group) / (fan + 1), 1, root);
    const Amount relayed = ceil_log2(group) * (latency_bytes + bytes * 0.5 * crowding);
    // In the round with hop h, a rank gets pieces from h senders and for g/2h receivers.
    const Amount needed = 5 * root * bytes;
    if (relayed >= std::min(fan, group - 1) * latency_bytes + bytes || needed > spare_bytes) return;
    route = Route::relayed;
    workspace = needed;
  }

  Route route = Route::direct;
  Amount workspace = 0;
};

/// A few partners, or a sparse pattern of large pieces, go point to point; the rest is an all-to-all.
template <class T, class Net>
void deliver(const Net& net, const Pattern& pattern, const PackingList& outgoing, std::span<const T> out,
             const PackingList& incoming, std::span<T> in) {
  if (pattern.fan() > 2) {
    const Group group = pattern.group_around(net.comm.rank());
    if (group.size() == 1) return;
    const Route route =
        Routing(group.size(), pattern.fan(), pattern.most() * bytes_of<T>, net.spare_bytes).route;
    if (route == Route::relayed || pattern.fan() >= group.size()) {
      return net.collectives.all_to_all(net.comm, group, out, in, pattern.traffic(group, route));
    }
  }
  if (out.empty() && in.empty()) return;
  std::vector<Send<T>> sends;
  std::vector<Receive<T>> receives;
  for (const auto& message : outgoing.messages(pattern.fan()))
    sends.push_back({message.peer, slice(out, message.extent)});
  for (const auto& message : incoming.messages(pattern.fan()))
    receives.push_back({message.peer, slice(in, message.extent)});
  net.comm.exchange(std::span<const Send<T>>(sends), std::span<const Receive<T>>(receives),
                    Purpose{"redistribute"});
}

/// Moves each source's stored entries to its target, all in one exchange. No target has copies, unless
/// its source lies just as it does. A source that is its own target is left alone.
template <class T, class Net>
void move(const Net& net, const Batch<T>& sources, const Batch<T>& targets,
          Combine combine = Combine::replace) {
  std::vector<Move> moves;
  std::vector<std::size_t> moved;
  moves.reserve(sources.size());
  for (std::size_t i = 0; i < sources.size(); ++i) {
    if (sources[i].empty()) continue;
    if (!sources[i].lies_on(targets[i].distribution)) {
      const Distribution& where = sources[i].distribution;
      moves.emplace_back(Distribution{where, where.placement.layer(0)}, targets[i].distribution,
                         sources[i].shape);
      moved.push_back(i);
    } else {
      move_within_ranks(sources[i], targets[i], combine);
    }
  }
  if (moves.empty()) return;

  const auto from = [&](const PackingList::Item& item) -> const Local<T>& {
    return sources[moved[item.move]].local;
  };
  const auto to = [&](const PackingList::Item& item) -> const Local<T>& {
    return targets[moved[item.move]].local;
  };
  const PackingList outgoing(moves, PackingList::outgoing);
  const PackingList incoming(moves, PackingList::incoming);
  const Buffer<T> out(outgoing.size());
  const Buffer<T> in(incoming.size());
  for (const auto& item : outgoing.items())
    pack(from(item), item.patch, slice(out.span(), item.extent).data());
  deliver<T>(net, Pattern(moves, net.comm.size()), outgoing, out.span(), incoming, in.span());
  for (const auto& item : outgoing.kept()) copy_patch(from(item), item.patch, to(item), combine);
  for (const auto& item : incoming.items()) {
    unpack<T>(slice(in.span(), item.extent).data(), from(item).row_major, item.patch, to(item), combine);
  }
}

template <class T, class Net>
void move(const Net& net, const Distributed<T>& source, const Distributed<T>& target,
          Combine combine = Combine::replace) {
  if (source.lies_on(target.distribution)) return move_within_ranks(source, target, combine);
  detail::move(net, Batch<T>{source}, Batch<T>{target}, combine);
}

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

/// A copy on a distribution.
template <class T, class Net>
Distributed<T> copy_on(const Net& net, const Distributed<T>& source, const Distribution& distribution) {
  Distributed<T> copy = source.room_on(distribution);
  detail::move(net, source, copy);
  return copy;
}

/// The matrix on a distribution: itself if it lies there already, or else a copy.
template <class T, class Net>
Distributed<T> lay_out(const Net& net, const Distributed<T>& source, const Distribution& distribution) {
  return source.lies_on(distribution) ? source : copy_on(net, source, distribution);
}

}  // namespace catrsm::detail
