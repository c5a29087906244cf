#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/comm/simulator/switchboard.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/error.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <cstddef>
#include <memory>
#include <span>
#include <utility>

namespace catrsm {
namespace detail {

struct SimulatedRank {
  Switchboard* switchboard;
  const Machine* machine;
  int rank;
  int ranks;
  Clock clock{};
  Clock out_port{};  ///< when it is next free
  Clock in_port{};

  /// Moves the flops done since the last message onto the clock.
  Clock& now() { return clock = clock + Clock::work(std::exchange(meter().flops, 0), *machine); }
};

/// A rank has one port for each direction, and a port carries one message at a time, while the rank works on.
class SimulatedTransfer {
 public:
  SimulatedTransfer(SimulatedRank& self, Exchange exchange, double words_each)
      : self_(self),
        exchange_(new Exchange(std::move(exchange)), {&self}),
        words_each_(words_each),
        started_(self.now()) {
    for (const Parcel& receive : exchange_->receives) carry(receive);
    sent_ = later(started_, self.out_port);
    for (Parcel& send : exchange_->sends) send.arrival = sent_ = sent_ + carry(send);
    self.out_port = sent_;
    self.switchboard->post(self.rank, *exchange_);
  }

  void poll() {}

  /// The switchboard touches no entry once the messages are withdrawn, so their memory may go.
  void abandon(const std::shared_ptr<const void>& /*memory*/) { exchange_.reset(); }

  void wait() {
    self_.switchboard->wait(self_.rank, *exchange_);
    Clock& in = self_.in_port = later(started_, self_.in_port);
    for (const Parcel& receive : exchange_->receives) in = later(in + carry(receive), receive.arrival);
    self_.clock = later(self_.now(), later(sent_, in));
  }

 private:
  struct Withdraw {
    const SimulatedRank* self;
    void operator()(const Exchange* exchange) const {
      self->switchboard->withdraw(self->rank, *exchange);
      delete exchange;
    }
  };

  Clock carry(const Parcel& parcel) const {
    if (parcel.peer < 0 || parcel.peer >= self_.ranks)
      throw InvalidArgument(
          text("rank ", self_.rank, " has a message for or from rank ", parcel.peer, " of ", self_.ranks));
    return Clock::message(words_each_ * static_cast<double>(parcel.size), *self_.machine);
  }

  SimulatedRank& self_;
  std::unique_ptr<Exchange, Withdraw> exchange_;
  double words_each_;
  Clock started_;
  Clock sent_;
};

}  // namespace detail

/// The communicator of a simulated rank. `simulate` makes it, and it serves until that call returns.
class Simulated {
 public:
  /// This rank, and how many there are. Neither sends a message.
  int rank() const { return self_->rank; }
  int size() const { return self_->ranks; }

  /// See Communicator. Throws InvalidArgument for a peer that is no rank. A deadlock, or a message that its
  /// ends disagree about, ends the run with CommunicationError.
  template <std::copyable T>
  void exchange(std::span<const Send<T>> sends, std::span<const Receive<T>> receives, Purpose purpose) const {
    start(sends, receives, purpose).wait();
  }

  /// See can_overlap.
  template <std::copyable T>
  detail::SimulatedTransfer start(std::span<const Send<T>> sends, std::span<const Receive<T>> receives,
                                  Purpose purpose) const {
    // Some built-in types, such as _Float16, have no type_info of their own in the runtime library.
    detail::Exchange posted{purpose, &typeid(Send<T>), &copy<T>};
    for (const auto& [to, data] : sends) posted.sends.push_back({to, data.data(), nullptr, data.size()});
    for (const auto& [from, data] : receives)
      posted.receives.push_back({from, nullptr, data.data(), data.size()});
    return {*self_, std::move(posted), static_cast<double>(detail::bytes_of<T>) / detail::word_bytes};
  }

  /// Runs `region` and returns its costs alone, the same on every rank. Collective over all the ranks.
  template <std::invocable Region>
  Costs measure(Region&& region) const {
    detail::Meter& meter = detail::meter();
    const detail::Clock before = std::exchange(self_->now(), {});
    self_->out_port = self_->in_port = {};
    const Index held = meter.workspace;
    const Index peak_before = std::exchange(meter.peak_workspace, held);
    const auto resume = [&](const detail::Clock& spent) {
      self_->out_port = self_->in_port = self_->clock = before + spent;
      meter.peak_workspace = std::max(meter.peak_workspace, peak_before);
    };
    try {
      std::forward<Region>(region)();
    } catch (...) {
      resume(self_->now());
      throw;
    }
    const detail::Clock mine = self_->now();
    const auto [messages, words, flops, seconds, workspace] =
        detail::maximum(*this, Group(*this),
                        std::array{mine.messages, mine.words, mine.flops, mine.seconds,
                                   static_cast<double>(meter.peak_workspace - held)},
                        "measure");
    resume({messages, words, flops, seconds});
    return {messages, words, flops, seconds, static_cast<Index>(workspace)};
  }

  /// Whether both stand for one rank of one simulation.
  bool operator==(const Simulated&) const = default;

 private:
  friend detail::Access;

  explicit Simulated(detail::SimulatedRank& self) : self_(&self) {}

  template <class T>
  static void copy([[maybe_unused]] const void* source, [[maybe_unused]] void* target,
                   [[maybe_unused]] std::size_t size) {
    if constexpr (!detail::is_dry<T>)
      std::copy_n(static_cast<const T*>(source), size, static_cast<T*>(target));
  }

  detail::SimulatedRank* self_;
};

template <>
inline constexpr bool can_overlap<Simulated> = true;

}  // namespace catrsm
