#pragma once

// The trace of one rank's steps: a dry run of the real algorithm, on a communicator that sends nothing and
// only keeps time.
//
// The rank is modelled as in the simulator, by a processor and two ports (comm/simulator/simulated_rank.hpp).
// But there are no other ranks. Each is taken to start its messages just when this one does, so a trace does
// not see the rank wait for a peer that has more work. A traced reduction returns the rank's own input. So
// that input must select the branch that a successful call takes.

#include <catrsm/butterfly.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/context/call_context.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/planning/cost_model.hpp>
#include <catrsm/detail/plans/estimate.hpp>

#include <algorithm>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The clocks and counts of a traced rank. While it lives, the calling thread's meter is that rank's.
class Trace {
 public:
  /// `nodes` has the node of each rank of the communicator. It and the model must outlive the trace. If the
  /// real communicator cannot overlap messages with work, `overlaps` is false.
  Trace(const CostModel& model, const std::vector<int>& nodes, int rank, bool overlaps)
      : model_(model), nodes_(nodes), rank_(rank), overlaps_(overlaps) {
    for (int other = 0; other < std::ssize(nodes); ++other) {
      if (is_on_my_node(other)) my_node_.push_back(other);
    }
    callers_meter_ = std::exchange(meter(), {.is_traced = true});
  }

  Trace(const Trace&) = delete;
  Trace& operator=(const Trace&) = delete;
  ~Trace() { meter() = callers_meter_; }

  int rank() const { return rank_; }
  const std::vector<int>& nodes() const { return nodes_; }

  /// Starts some messages, and returns the time at which they will all be done.
  template <class Entry>
  Amount start(std::span<const Send<Entry>> sends, std::span<const Receive<Entry>> receives) {
    const Amount entry_words =
        is_dry<Entry> ? model_.words(1) : bytes_of<Entry>() * CostModel::words_per_byte;
    // An exchange gets half the bookkeeping of a move or a collective, since those usually have two.
    cost_.seconds += 0.5 * model_.packing(0).seconds;
    Estimate out;
    Estimate in;
    for (const Send<Entry>& send : sends) count_message(out, send.to, entry_words * send.data.size());
    for (const Receive<Entry>& receive : receives)
      count_message(in, receive.from, entry_words * receive.data.size());
    return occupy_ports(out, in);
  }

  void wait_until(Amount time) {
    const Amount wait = std::max<Amount>(0, time - now());
    cost_ += {.seconds = wait, .waiting = wait};
  }

  /// Counts only this share of all that the rank has done so far. No message may be under way.
  void keep_share(Amount share) {
    cost_ = share * cost();
    send_port_ = 0;
    receive_port_ = 0;
  }

  Estimate cost() {
    now();
    return cost_;
  }

 private:
  /// Returns the processor's time, after moving the work that the meter has counted onto its clock.
  Amount now() {
    cost_ += model_.work(Amount::of(std::exchange(meter().flops, 0)),
                         Amount::of(std::exchange(meter().copies, 0)));
    return cost_.seconds;
  }

  void count_message(Estimate& port, int peer, Amount words) const {
    const MessagePrices prices =
        is_on_my_node(peer) ? model_.in_node : model_.across_link_shared_by(senders_like(peer));
    port += {.messages = 1, .words = words, .seconds = prices.seconds(1, words)};
  }

  bool is_on_my_node(int rank) const {
    return rank >= 0 && rank < std::ssize(nodes_) && nodes_[rank] == nodes_[rank_];
  }

  /// Returns about how many ranks of this node use its link while this rank talks to a peer outside. Each of
  /// them is taken to talk to a rank that is just as far away, in either direction.
  int senders_like(int peer) const {
    const int distance = peer - rank_;
    const auto reaches_outside = [&](int rank) {
      return !is_on_my_node(rank + distance) || !is_on_my_node(rank - distance);
    };
    return static_cast<int>(std::ranges::count_if(my_node_, reaches_outside));
  }

  Amount occupy_ports(const Estimate& out, const Estimate& in) {
    const Amount started = now();
    send_port_ = std::max(send_port_, started) + out.seconds;
    receive_port_ = std::max(receive_port_, started) + in.seconds;
    cost_.messages += std::max(out.messages, in.messages);
    cost_.words += std::max(out.words, in.words);
    const Amount done = std::max(send_port_, receive_port_);
    if (!overlaps_) wait_until(done);
    return done;
  }

  const CostModel& model_;
  const std::vector<int>& nodes_;
  int rank_;
  bool overlaps_;
  Meter callers_meter_;  ///< The destructor puts this back.
  std::vector<int> my_node_;
  Estimate cost_;
  Amount send_port_ = 0;
  Amount receive_port_ = 0;
};

/// The Communicator of a traced rank. It leaves the entries of every message as they are.
struct TracedCommunicator {
  Trace* trace;

  struct Started {
    Trace* trace;
    Amount done;

    void poll() {}
    void wait() const { trace->wait_until(done); }
  };

  int rank() const { return trace->rank(); }
  int size() const { return static_cast<int>(trace->nodes().size()); }
  int node_of(int some_rank) const { return trace->nodes()[some_rank]; }

  template <class Entry>
  Started start(std::span<const Send<Entry>> sends, std::span<const Receive<Entry>> receives,
                Purpose /*purpose*/) const {
    return {trace, trace->start(sends, receives)};
  }

  template <class Entry>
  void exchange(std::span<const Send<Entry>> sends, std::span<const Receive<Entry>> receives,
                Purpose purpose) const {
    start(sends, receives, purpose).wait();
  }
};

/// A dry run calls no kernel.
struct NoKernels {};

using TraceContext = CallContext<TracedCommunicator, Butterfly, NoKernels>;

}  // namespace catrsm::detail

template <>
inline constexpr bool catrsm::can_overlap<catrsm::detail::TracedCommunicator> = true;
