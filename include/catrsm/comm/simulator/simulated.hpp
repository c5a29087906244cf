#pragma once

#include <catrsm/comm/communicator.hpp>
#include <catrsm/comm/consensus.hpp>
#include <catrsm/comm/lookahead.hpp>
#include <catrsm/comm/simulator/clock.hpp>
#include <catrsm/comm/simulator/switchboard.hpp>
#include <catrsm/core/access.hpp>
#include <catrsm/core/dry.hpp>
#include <catrsm/core/machine.hpp>
#include <catrsm/core/meter.hpp>

#include <algorithm>
#include <array>
#include <concepts>
#include <functional>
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

  /// Moves the flops done since the last message onto the clock.
  Clock& now() { return clock = clock + Clock::work(std::exchange(meter().flops, 0), *machine); }

  /// A rank has one port for each direction, and a port carries one message at a time, while the rank
  /// works on.
  void exchange(Exchange& exchange, double words_each, const std::function<void()>& meanwhile) {
    const auto transfer = [&](const Parcel& parcel) {
      if (parcel.peer < 0 || parcel.peer >= ranks) {
        throw InvalidArgument(
            text("rank ", rank, " has a message for or from rank ", parcel.peer, " of ", ranks));
      }
      return Clock::message(words_each * static_cast<double>(parcel.size), *machine);
    };
    Clock out = now();
    Clock in = out;
    for (Parcel& send : exchange.sends) send.arrival = out = out + transfer(send);
    std::ranges::for_each(exchange.receives, transfer);
    meanwhile();
    switchboard->exchange(rank, exchange);
    for (const Parcel& receive : exchange.receives) in = later(in + transfer(receive), receive.arrival);
    clock = later(now(), later(out, in));
  }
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
    // Some built-in types, such as _Float16, have no type_info of their own in the runtime library.
    detail::Exchange posted{purpose, &typeid(Send<T>), &copy<T>};
    for (const auto& [to, data] : sends) posted.sends.push_back({to, data.data(), nullptr, data.size()});
    for (const auto& [from, data] : receives)
      posted.receives.push_back({from, nullptr, data.data(), data.size()});
    self_->exchange(posted, static_cast<double>(detail::bytes_of<T>) / detail::word_bytes,
                    [&] { detail::Lookahead::work_during(sends, receives); });
  }

  /// Runs `region` and returns its costs alone, the same on every rank. Collective over all the ranks.
  template <std::invocable Region>
  Costs measure(Region&& region) const {
    detail::Meter& meter = detail::meter();
    const detail::Clock before = std::exchange(self_->now(), {});
    const Index held = meter.workspace;
    const Index peak_before = std::exchange(meter.peak_workspace, held);
    const auto resume = [&](const detail::Clock& spent) {
      self_->clock = before + spent;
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

}  // namespace catrsm
