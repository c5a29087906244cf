#pragma once

// The messages that a simulated rank has under way, and the time that they cost it.
//
// The switchboard moves the entries, and this file advances the clocks. A message takes the time
// t = α + β·words at the ports of both its ends. For each message in turn:
//
//     the sender sets    send_port    = max(send_port, start) + t, which is the message's `arrival`;
//     the receiver sets  receive_port = max(max(receive_port, start) + t, arrival),
//
// where `start` is the time at which that rank started its transfer. A message between two nodes arrives
// later than that if it has to queue for their links (node_links.hpp).

#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/comm/simulator/network.hpp>
#include <catrsm/detail/comm/simulator/posted_exchange.hpp>
#include <catrsm/detail/comm/simulator/simulated_rank.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/timeline.hpp>

#include <algorithm>
#include <memory>
#include <utility>

namespace catrsm::detail {

/// What `Simulated::start` returns. Destroying it withdraws any messages that are not yet delivered.
class SimulatedTransfer {
 public:
  /// Schedules the sends on the rank's port, and posts all the messages. Throws InvalidArgument if a peer is
  /// not a rank.
  SimulatedTransfer(SimulatedRank& self, PostedExchange exchange)
      : self_(self), exchange_(new PostedExchange(std::move(exchange)), {&self}), started_(self.now()) {
    for (const MessageEnd& receive : exchange_->receives) check_peer(receive.peer);
    for (const MessageEnd& send : exchange_->sends) check_peer(send.peer);

    all_sent_ = later_of(started_, self.send_port);
    for (MessageEnd& send : exchange_->sends) {
      const double departure = all_sent_.seconds;
      all_sent_ = all_sent_ + network().time_at_ports(self.rank, send.peer, words_of(send));
      send.arrival = all_sent_;
      send.number = self.next_message_number();
      send.link_demand = {.epoch = self.epoch,
                          .from_node = network().nodes[self.rank],
                          .to_node = network().nodes[send.peer],
                          .start = departure,
                          .seconds = network().seconds_on_links(self.rank, send.peer, words_of(send))};
      record_message(Timeline::Activity::send, send, departure, all_sent_.seconds);
    }
    self.send_port = all_sent_;
    self.switchboard->post(self.rank, *exchange_);
  }

  /// Does nothing, since simulated messages move without help.
  void poll() {}

  /// Withdraws the messages. The switchboard touches no entry after that, so their memory need not be kept.
  void abandon(const std::shared_ptr<const void>& /*memory*/) { exchange_.reset(); }

  /// Waits until all the messages are delivered, and advances the rank's clock to the end of the last one.
  void wait() {
    CATRSM_EXPECTS(exchange_ != nullptr);
    self_.switchboard->wait(self_.rank, *exchange_);

    Clock all_received = later_of(started_, self_.receive_port);
    for (const MessageEnd& receive : exchange_->receives) {
      const Clock duration = network().time_at_ports(receive.peer, self_.rank, words_of(receive));
      const double port_is_free = all_received.seconds;
      all_received = later_of(all_received + duration, receive.arrival);
      const double begin = std::max(port_is_free, all_received.seconds - duration.seconds);
      record_message(Timeline::Activity::receive, receive, begin, all_received.seconds);
    }
    self_.receive_port = all_received;

    const Clock before = self_.now();
    self_.processor = later_of(before, later_of(all_sent_, all_received));
    if (self_.spans && self_.processor.seconds > before.seconds) {
      self_.spans->push_back(
          {Timeline::Activity::wait, before.seconds, self_.processor.seconds, exchange_->purpose.name});
    }
  }

 private:
  struct WithdrawAndDelete {
    const SimulatedRank* self;

    void operator()(const PostedExchange* exchange) const {
      self->switchboard->withdraw(self->rank, *exchange);
      delete exchange;
    }
  };

  void check_peer(int peer) const {
    if (peer < 0 || peer >= self_.rank_count) {
      throw InvalidArgument(
          text("rank ", self_.rank, " has a message for or from rank ", peer, " of ", self_.rank_count));
    }
  }

  const SimulatedNetwork& network() const { return *self_.network; }

  double words_of(const MessageEnd& message) const {
    return exchange_->entry_type.words_per_entry * static_cast<double>(message.size);
  }

  void record_message(Timeline::Activity activity, const MessageEnd& message, double begin,
                      double end) const {
    if (!self_.spans) return;
    self_.spans->push_back(
        {activity, begin, end, exchange_->purpose.name, words_of(message), message.peer, message.number});
  }

  SimulatedRank& self_;
  /// The exchange is on the heap, because the switchboard keeps its address while the transfer may move.
  std::unique_ptr<PostedExchange, WithdrawAndDelete> exchange_;
  Clock started_;
  Clock all_sent_;
};

}  // namespace catrsm::detail
