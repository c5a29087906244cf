#pragma once

#include <catrsm/comm/butterfly/all_to_all.hpp>
#include <catrsm/comm/overlap.hpp>
#include <catrsm/movement/distributed.hpp>
#include <catrsm/movement/packing.hpp>
#include <catrsm/movement/packing_list.hpp>
#include <catrsm/movement/routing.hpp>

// The one data mover: every transpose, scatter and change of grid in the paper is a call of `move`.

#include <memory>
#include <optional>

namespace catrsm::detail {

template <class T>
using Batch = List<Distributed<T>>;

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
  if (from.local.stored.data != to.local.stored.data || from.storage != to.storage)
    copy_in_common(from, to, combine);
}

/// Moves each source's stored entries to its target, all in one exchange. No target is replicated, unless its
/// source lies just as it does. A source that is its own target is left alone.
///
/// It reads the sources when it is made, and `finish` completes the targets. Several may be under way.
template <class T, class Net>
class Moving {
 public:
  Moving(const Net& net, const Batch<T>& sources, const Batch<T>& targets, Combine combine = Combine::replace)
      : combine_(combine), moves_(sort_out(sources, targets)) {
    if (moves_.empty()) return;
    for (const auto& item : outgoing_.items())
      pack(ends_[item.move].from, item.patch, slice(buffers_->out.span(), item.extent).data());
    start(net);
    for (const auto& item : outgoing_.kept())
      copy_patch(ends_[item.move].from, item.patch, ends_[item.move].to, combine);
  }

  void finish(const Net& net) {
    if (transfer_) transfer_->finish(net.comm.meanwhile);
    if (group_) {
      const Pattern pattern(moves_, net.comm.size());
      const Traffic traffic = pattern.traffic(*group_, route_);
      if constexpr (Net::has_butterfly) {
        all_to_all_by_relay<T>(net.comm, *group_, buffers_->out.span(), buffers_->in.span(), traffic);
      } else {
        net.collectives.all_to_all(net.comm.plain, *group_, std::span<const T>(buffers_->out.span()),
                                   buffers_->in.span(), traffic);
      }
    }
    for (const auto& item : incoming_.items())
      unpack<T>(slice(buffers_->in.span(), item.extent).data(), ends_[item.move].from.row_major, item.patch,
                ends_[item.move].to, combine_);
  }

 private:
  struct Ends {
    Local<T> from;
    Local<T> to;
  };

  struct Buffers {
    Buffers(Index sent, Index received) : out(sent), in(received) {}
    Buffer<T> out;
    Buffer<T> in;
  };

  /// Makes the moves that stay within ranks, and returns the others.
  List<Move> sort_out(const Batch<T>& sources, const Batch<T>& targets) {
    List<Move> moves;
    for (std::size_t i = 0; i < sources.size(); ++i) {
      const Distribution& from = sources[i].distribution;
      if (sources[i].empty()) continue;
      if (sources[i].lies_on(targets[i].distribution)) {
        move_within_ranks(sources[i], targets[i], combine_);
      } else {
        moves.push_back(
            {Distribution{from, from.placement.layer(0)}, targets[i].distribution, sources[i].shape});
        ends_.push_back({sources[i].local, targets[i].local});
      }
    }
    return moves;
  }

  /// Pieces go point to point, at once. But a relay, or an all-to-all of the user's, is left to `finish`.
  void start(const Net& net) {
    const Pattern pattern(moves_, net.comm.size());
    bool all_to_all = false;
    if (pattern.fan() > 2) {
      Group group = pattern.group_around(net.comm.rank());
      route_ = Routing(group.size(), pattern.fan(), pattern.most() * bytes_of<T>, net.spare_bytes).route;
      all_to_all = pattern.fan() >= group.size();
      if (group.size() > 1 && (route_ == Route::relayed || (all_to_all && !Net::has_butterfly))) {
        group_ = std::move(group);
        return;
      }
    }
    if (outgoing_.size() == 0 && incoming_.size() == 0) return;
    List<Send<T>> sends;
    List<Receive<T>> receives;
    for (const auto& message :
         outgoing_.messages(pattern.fan(), all_to_all, net.comm.rank(), net.comm.size()))
      sends.push_back({message.peer, slice(buffers_->out.span(), message.extent)});
    for (const auto& message :
         incoming_.messages(pattern.fan(), all_to_all, net.comm.rank(), net.comm.size()))
      receives.push_back({message.peer, slice(buffers_->in.span(), message.extent)});
    transfer_.emplace(net.comm.plain, sends, receives, Purpose{"redistribute"}, buffers_,
                      net.comm.may_have_work());
  }

  Combine combine_;
  List<Ends> ends_;
  List<Move> moves_;
  PackingList outgoing_{moves_, PackingList::outgoing};
  PackingList incoming_{moves_, PackingList::incoming};
  std::shared_ptr<const Buffers> buffers_ =
      std::make_shared<const Buffers>(outgoing_.size(), incoming_.size());
  std::optional<Transfer<T, typename Net::Plain>> transfer_;
  std::optional<Group> group_;
  Route route_ = Route::direct;
};

template <class T, class Net>
void move(const Net& net, const Batch<T>& sources, const Batch<T>& targets,
          Combine combine = Combine::replace) {
  Moving<T, Net>(net, sources, targets, combine).finish(net);
}

template <class T, class Net>
void move(const Net& net, const Distributed<T>& source, const Distributed<T>& target,
          Combine combine = Combine::replace) {
  if (source.lies_on(target.distribution)) return move_within_ranks(source, target, combine);
  detail::move(net, Batch<T>{source}, Batch<T>{target}, combine);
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
