#pragma once

// A move in two halves, so that a rank can compute while its messages are under way:
//
//   PendingRedistribution<T, Context> pending(context, sources, targets);  // packs and starts sending
//   ...                                                                    // may overwrite the sources
//   pending.finish(context);                                               // waits and unpacks
//
// This is also all that `move` does. See move.hpp for where the data lies before and after.

#include <catrsm/collectives.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/butterfly/all_to_all.hpp>
#include <catrsm/detail/comm/transfer.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/detail/distribution/distribution.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/movement/local_copy.hpp>
#include <catrsm/detail/movement/move_geometry.hpp>
#include <catrsm/detail/movement/move_pattern.hpp>
#include <catrsm/detail/movement/packing.hpp>
#include <catrsm/detail/movement/packing_list.hpp>
#include <catrsm/detail/movement/routing.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <utility>

namespace catrsm::detail {

/// A batch of moves that has started. Several may be under way at once, and may finish in any order that is
/// the same on all ranks.
///
/// It holds a buffer for all that this rank sends and one for all that it receives. Both count as workspace
/// until it is destroyed. It does not keep the targets alive.
template <class T, class Context>
class PendingRedistribution {
 public:
  /// Starts to move each source to its target, under the same rules as `move`. The sources are not read
  /// again after this returns.
  PendingRedistribution(const Context& context, const Batch<T>& sources, const Batch<T>& targets,
                        Combine combine = Combine::replace)
      : combine_(combine),
        moves_(do_local_moves_and_list_others(sources, targets, combine)),
        outgoing_(moves_.geometries, MoveEnd::source),
        incoming_(moves_.geometries, MoveEnd::target),
        buffers_(std::make_shared<const Buffers>(outgoing_.buffer_size(), incoming_.buffer_size())) {
    if (moves_.geometries.empty()) return;
    for (const auto& item : outgoing_.items()) {
      T* const packed = slice(buffers_->outgoing.span(), item.extent()).data();
      pack(moves_.pieces[item.move].source, item.patch, packed);
    }
    start_messages(context);
    // The entries that stay on this rank are copied while the messages travel.
    for (const auto& item : outgoing_.kept_items()) {
      const MyPieces& pieces = moves_.pieces[item.move];
      copy_patch(pieces.source, item.patch, pieces.target, combine);
    }
  }

  /// Waits for the messages, and completes the targets. It must be called once.
  void finish(const Context& context) {
    if (transfer_) transfer_->finish(context.meanwhile);
    if (all_to_all_group_) run_all_to_all(context, *all_to_all_group_);
    for (const auto& item : incoming_.items()) {
      const MyPieces& pieces = moves_.pieces[item.move];
      const T* const packed = slice(buffers_->incoming.span(), item.extent()).data();
      unpack<T>(packed, pieces.source.order(), item.patch, pieces.target, combine_);
    }
  }

 private:
  /// This rank's pieces at the two ends of one move. Either may be empty.
  struct MyPieces {
    LocalMatrix<T> source;
    LocalMatrix<T> target;
  };

  /// The moves that change a matrix's distribution. Both lists have one item for each.
  struct Moves {
    List<MoveGeometry> geometries;
    List<MyPieces> pieces;
  };

  struct Buffers {
    Buffers(Index sent, Index received) : outgoing(sent), incoming(received) {}
    Buffer<T> outgoing;
    Buffer<T> incoming;
  };

  /// Carries out the moves whose two ends have the same distribution, and returns the other moves.
  static Moves do_local_moves_and_list_others(const Batch<T>& sources, const Batch<T>& targets,
                                              Combine combine) {
    CATRSM_EXPECTS(sources.size() == targets.size());
    Moves moves;
    for (std::size_t i = 0; i < sources.size(); ++i) {
      const Distributed<T>& source = sources[i];
      const Distributed<T>& target = targets[i];
      if (source.empty()) continue;
      CATRSM_EXPECTS(source.has_size_of(target));
      if (source.has_distribution(target.distribution)) {
        move_within_ranks(source, target, combine);
      } else {
        // If the source is replicated, its copy on layer 0 is the one that is sent.
        Distribution senders{source.distribution, source.rank_map().layer(0)};
        moves.geometries.push_back({std::move(senders), target.distribution, source.structure});
        moves.pieces.push_back({source.local, target.local});
      }
    }
    return moves;
  }

  /// Chooses how the messages travel. Point-to-point messages start now. A relay, or the all-to-all of
  /// collectives other than Butterfly, cannot run in the background, and so is left to `finish`.
  void start_messages(const Context& context) {
    const MovePattern pattern(moves_.geometries, context.size());
    const int max_partners = pattern.max_partners();
    bool all_to_all = false;
    // Finding the group takes a pass over all the ranks, which is not worth it for a few partners.
    if (max_partners > Routing::most_partners_always_direct) {
      Group group = pattern.closed_group_of(context.rank());
      const Index max_bytes = pattern.max_entries() * bytes_of<T>();
      route_ = Routing(group.size(), max_partners, max_bytes, context.spare_bytes).route;
      all_to_all = max_partners >= group.size();
      const bool needs_collective = route_ == Route::relayed || (all_to_all && !Context::has_butterfly);
      if (needs_collective && group.size() > 1) {
        all_to_all_group_ = std::move(group);
        return;
      }
    }
    start_point_to_point(context, {.all_to_all = all_to_all,
                                   .max_partners = max_partners,
                                   .my_rank = context.rank(),
                                   .ranks = context.size()});
  }

  void start_point_to_point(const Context& context, const PackingList::Schedule& schedule) {
    if (outgoing_.buffer_size() == 0 && incoming_.buffer_size() == 0) return;
    List<Send<T>> sends;
    List<Receive<T>> receives;
    for (const auto& message : outgoing_.messages(schedule))
      sends.push_back({message.peer, slice(buffers_->outgoing.span(), message.extent)});
    for (const auto& message : incoming_.messages(schedule))
      receives.push_back({message.peer, slice(buffers_->incoming.span(), message.extent)});
    transfer_.emplace(context.comm, sends, receives, Purpose{"redistribute"}, buffers_,
                      context.how_to_start());
  }

  /// Exchanges the buffers by an all-to-all. They are sorted by peer, just as it needs them.
  void run_all_to_all(const Context& context, const Group& group) const {
    const MovePattern pattern(moves_.geometries, context.size());
    const Traffic traffic = pattern.traffic(group, route_);
    if constexpr (Context::has_butterfly) {
      CATRSM_EXPECTS(route_ == Route::relayed);
      all_to_all_by_relay<T>(context, group, buffers_->outgoing.span(), buffers_->incoming.span(), traffic);
    } else {
      context.collectives.all_to_all(context.comm, group, std::span<const T>(buffers_->outgoing.span()),
                                     buffers_->incoming.span(), traffic);
    }
  }

  Combine combine_;
  Moves moves_;
  PackingList outgoing_;
  PackingList incoming_;
  /// The transfer shares these, since the backend may still use them after an exception destroys this.
  std::shared_ptr<const Buffers> buffers_;

  // At most one of the next two is set, according to how the messages travel.
  std::optional<Transfer<T, typename Context::Backend>> transfer_;
  std::optional<Group> all_to_all_group_;
  Route route_ = Route::direct;
};

}  // namespace catrsm::detail
