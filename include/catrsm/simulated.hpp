#pragma once

// The communicator of a rank in the simulator.
//
// Its messages are real copies between threads, and each carries its sender's clock. So the costs of a run
// come from the traffic that really took place, and do not depend on how the threads were scheduled.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/comm/simulator/posted_exchange.hpp>
#include <catrsm/detail/comm/simulator/simulated_rank.hpp>
#include <catrsm/detail/comm/simulator/simulated_transfer.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>
#include <catrsm/timeline.hpp>

#include <array>
#include <concepts>
#include <span>
#include <utility>

namespace catrsm {

/// The Communicator of a simulated rank. `simulate` makes it, and it is valid until that call returns.
class Simulated {
 public:
  /// Returns this rank's number, from 0.
  int rank() const { return self_->rank; }

  /// Returns the number of ranks.
  int size() const { return self_->rank_count; }

  /// Returns the node that the simulation's options give to a rank. Throws InvalidArgument if `rank` is out
  /// of range.
  int node_of(int rank) const {
    if (rank < 0 || rank >= size())
      throw InvalidArgument(detail::text("there is no rank ", rank, " of ", size()));
    return self_->network->nodes[rank];
  }

  /// Starts all the messages, and returns when all are done. A send is done only when it has been received.
  ///
  /// Throws InvalidArgument if a peer is not a rank. A deadlock, or a message on which its sender and
  /// receiver disagree, ends the run, and `simulate` then throws CommunicationError.
  template <std::copyable T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    start(sends, receives, purpose).wait();
  }

  /// Starts all the messages, and at once returns the transfer that `can_overlap` describes. It fails in the
  /// same ways as `exchange`.
  template <std::copyable T>
  detail::SimulatedTransfer start(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                                  Purpose purpose) const {
    detail::PostedExchange posted{purpose, detail::ErasedEntryType::of<T>()};
    for (const auto& [to, data] : sends) posted.add_send(to, data.data(), data.size());
    for (const auto& [from, data] : receives) posted.add_receive(from, data.data(), data.size());
    return {*self_, std::move(posted)};
  }

  /// Runs `region()`, and returns the costs of that alone, as if all ranks had entered it at the same moment.
  /// Every rank must call it, and all get the same costs. It throws what `region` throws.
  template <std::invocable Region>
  Costs measure(Region&& region) const {
    return measure_into(nullptr, std::forward<Region>(region));
  }

  /// Does the same, and replaces the contents of `timeline` with what each rank did in the region. Every rank
  /// passes the same object. Read it after `simulate` returns, or before any rank measures into it again.
  template <std::invocable Region>
  Costs measure(Region&& region, Timeline& timeline) const {
    return measure_into(&timeline, std::forward<Region>(region));
  }

  /// Returns whether both stand for the same rank of the same simulation.
  bool operator==(const Simulated&) const = default;

 private:
  friend detail::Access;

  explicit Simulated(detail::SimulatedRank& self) : self_(&self) {}

  template <class Region>
  Costs measure_into(Timeline* timeline, Region&& region) const {
    detail::MeasuredRegion measured(*self_, timeline);
    try {
      std::forward<Region>(region)();
    } catch (...) {
      measured.end(measured.stop());
      throw;
    }
    const detail::Clock mine = measured.stop();
    const auto my_workspace = static_cast<double>(measured.peak_workspace());
    const std::array my_costs{mine.messages, mine.words, mine.flops, mine.seconds, my_workspace};
    const auto [messages, words, flops, seconds, workspace] =
        detail::maximum(*this, Group(*this), my_costs, "measure");
    // Ending the region sets the clock, so the messages of that maximum are not charged to the run.
    measured.end({messages, words, flops, seconds});
    return {messages, words, flops, seconds, static_cast<Index>(workspace)};
  }

  detail::SimulatedRank* self_;
};

template <>
inline constexpr bool can_overlap<Simulated> = true;

}  // namespace catrsm
