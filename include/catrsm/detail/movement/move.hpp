#pragma once

// The one data mover: every transpose, scatter and change of grid in the paper is a call of `move`.

#include <catrsm/collectives.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/butterfly/all_to_all.hpp>
#include <catrsm/detail/comm/transfer.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/distribution/runs.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/packing_list.hpp>
#include <catrsm/detail/movement/pattern.hpp>
#include <catrsm/detail/movement/routing.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>

namespace catrsm::detail {

template <class T>
using Batch = List<Distributed<T>>;

/// Copies between two matrices whose pieces this rank holds, as far as those overlap. Never communicates.
template <class T>
void copy_local_overlap(const Distributed<T>& from, const Distributed<T>& to,
                        Combine combine = Combine::replace) {
  if (from.local.empty() || to.local.empty()) return;
  const Distribution& here = from.distribution;
  const Distribution& there = to.distribution;
  const Runs rows = common_runs(here.rows, here.rank_map.my_row(), there.rows, there.rank_map.my_row());
  const Runs cols = common_runs(here.cols, here.rank_map.my_col(), there.cols, there.rank_map.my_col());
  copy_patch(from.local, {&rows, &cols, from.structure}, to.local, combine);
}

/// A move between two matrices that lie alike.
template <class T>
void move_within_ranks(const Distributed<T>& from, const Distributed<T>& to, Combine combine) {
  if (from.local.stored.data != to.local.stored.data || from.storage != to.storage)
    copy_local_overlap(from, to, combine);
}

/// Moves each source's stored entries to its target, all in one exchange. No target is replicated, unless its
/// source lies just as it does. A source that is its own target is left alone.
///
/// It reads the sources when it is made, and `finish` completes the targets. Several may be under way.
template <class T, class Context>
class PendingRedistribution {
 public:
  PendingRedistribution(const Context& context, const Batch<T>& sources, const Batch<T>& targets,
                        Combine combine = Combine::replace)
      : combine_(combine), moves_(sort_out(sources, targets)) {
    if (moves_.empty()) return;
    for (const auto& item : outgoing_.items())
      pack(ends_[item.move].from, item.patch, slice(buffers_->out.span(), item.extent).data());
    start(context);
    for (const auto& item : outgoing_.kept())
      copy_patch(ends_[item.move].from, item.patch, ends_[item.move].to, combine);
  }

  void finish(const Context& context) {
    if (transfer_) transfer_->finish(context.meanwhile);
    if (group_) {
      const Pattern pattern(moves_, context.size());
      const Traffic traffic = pattern.traffic(*group_, route_);
      if constexpr (Context::has_butterfly) {
        all_to_all_by_relay<T>(context, *group_, buffers_->out.span(), buffers_->in.span(), traffic);
      } else {
        context.collectives.all_to_all(context.comm, *group_, std::span<const T>(buffers_->out.span()),
                                       buffers_->in.span(), traffic);
      }
    }
    for (const auto& item : incoming_.items())
      unpack<T>(slice(buffers_->in.span(), item.extent).data(), ends_[item.move].from.order(), item.patch,
                ends_[item.move].to, combine_);
  }

 private:
  struct Ends {
    LocalMatrix<T> from;
    LocalMatrix<T> to;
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
      if (sources[i].has_distribution(targets[i].distribution)) {
        move_within_ranks(sources[i], targets[i], combine_);
      } else {
        moves.push_back(
            {Distribution{from, from.rank_map.layer(0)}, targets[i].distribution, sources[i].structure});
        ends_.push_back({sources[i].local, targets[i].local});
      }
    }
    return moves;
  }

  /// Pieces go point to point, at once. But a relay, or an all-to-all of the user's, is left to `finish`.
  void start(const Context& context) {
    const Pattern pattern(moves_, context.size());
    bool all_to_all = false;
    if (pattern.fan() > 2) {
      Group group = pattern.group_around(context.rank());
      route_ = Routing(group.size(), pattern.fan(), pattern.most() * bytes_of<T>, context.spare_bytes).route;
      all_to_all = pattern.fan() >= group.size();
      if (group.size() > 1 && (route_ == Route::relayed || (all_to_all && !Context::has_butterfly))) {
        group_ = std::move(group);
        return;
      }
    }
    if (outgoing_.size() == 0 && incoming_.size() == 0) return;
    List<Send<T>> sends;
    List<Receive<T>> receives;
    for (const auto& message : outgoing_.messages(pattern.fan(), all_to_all, context.rank(), context.size()))
      sends.push_back({message.peer, slice(buffers_->out.span(), message.extent)});
    for (const auto& message : incoming_.messages(pattern.fan(), all_to_all, context.rank(), context.size()))
      receives.push_back({message.peer, slice(buffers_->in.span(), message.extent)});
    transfer_.emplace(context.comm, sends, receives, Purpose{"redistribute"}, buffers_,
                      context.how_to_start());
  }

  Combine combine_;
  List<Ends> ends_;
  List<Move> moves_;
  PackingList outgoing_{moves_, PackingList::outgoing};
  PackingList incoming_{moves_, PackingList::incoming};
  std::shared_ptr<const Buffers> buffers_ =
      std::make_shared<const Buffers>(outgoing_.size(), incoming_.size());
  std::optional<Transfer<T, typename Context::Backend>> transfer_;
  std::optional<Group> group_;
  Route route_ = Route::direct;
};

template <class T, class Context>
void move(const Context& context, const Batch<T>& sources, const Batch<T>& targets,
          Combine combine = Combine::replace) {
  PendingRedistribution<T, Context>(context, sources, targets, combine).finish(context);
}

template <class T, class Context>
void move(const Context& context, const Distributed<T>& source, const Distributed<T>& target,
          Combine combine = Combine::replace) {
  if (source.has_distribution(target.distribution)) return move_within_ranks(source, target, combine);
  detail::move(context, Batch<T>{source}, Batch<T>{target}, combine);
}

/// A copy on a distribution.
template <class T, class Context>
Distributed<T> copy_on(const Context& context, const Distributed<T>& source,
                       const Distribution& distribution) {
  Distributed<T> copy = source.uninitialized_on(distribution);
  detail::move(context, source, copy);
  return copy;
}

/// The matrix on a distribution: itself if it lies there already, or else a copy.
template <class T, class Context>
Distributed<T> redistributed(const Context& context, const Distributed<T>& source,
                             const Distribution& distribution) {
  return source.has_distribution(distribution) ? source : copy_on(context, source, distribution);
}

}  // namespace catrsm::detail
