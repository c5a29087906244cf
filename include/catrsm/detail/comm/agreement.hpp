#pragma once

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/error.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>
#include <array>
#include <limits>
#include <string>
#include <string_view>

namespace catrsm::detail {

/// What one rank finds in the arguments of a collective call. Settling it makes every rank throw the same
/// error, or none, in ⌈log p⌉ messages of four words.
class Agreement {
 public:
  explicit Agreement(const char* call) : call_(call) { alike_.add(std::string_view(call)); }

  /// The first fault is the one reported.
  template <class... Cause>
  void require(bool holds, const Cause&... cause) {
    if (!holds && sound()) fault_ = text(call_, ": ", cause...);
  }
  void ran_out_of_memory(const std::string& cause) {
    out_of_memory_ = out_of_memory_ || sound();
    require(false, cause);
  }
  void found_zero_at(Index index) { zero_ = std::min(zero_, index); }

  /// These must be equal on all ranks.
  template <class... Values>
  void expect_alike(const Values&... values) {
    alike_.add(values...);
  }

  bool sound() const { return fault_.empty(); }
  const std::string& fault() const { return fault_; }

  template <class Comm>
  void settle(const Comm& comm, const Group& group) const {
    const Index mine = sound() ? none : Index{2} * group.me() + (out_of_memory_ ? 1 : 0);
    // With the fault in the hash, it shows whether all ranks found the same one.
    const Index hash = Hash(alike_).add(fault_).value();
    const auto [minus_fault, minus_zero, highest, minus_lowest] =
        maximum(comm, group, std::array{-mine, -zero_, hash, -hash}, "the check of arguments");
    if (-minus_fault != none) {
      const int member = static_cast<int>(-minus_fault / 2);
      std::string message = share_text(comm, group, member, fault_);
      if (highest != -minus_lowest) message += text(" (on rank ", group.rank(member), ")");
      if (minus_fault % 2 != 0) throw OutOfMemory(message);
      throw InvalidArgument(message);
    }
    if (highest != -minus_lowest) {
      throw InvalidArgument(
          text(call_, ": the ranks were given different sizes, grids, layouts, options or Solvers"));
    }
    if (-minus_zero != none) throw SingularMatrix(-minus_zero);
  }

 private:
  static constexpr Index none = std::numeric_limits<Index>::max();

  const char* call_;
  std::string fault_;
  bool out_of_memory_ = false;
  Index zero_ = none;
  Hash alike_;
};

/// Adds what settling one costs.
inline void add_agreement(Costs& costs, int ranks, const Machine& machine) {
  constexpr int words = 4;
  const int messages = ceil_log2(ranks);
  costs.messages += messages;
  costs.words += messages * words;
  const Amount each = Amount::of(machine.per_message) + words * Amount::of(machine.per_word);
  costs.seconds = static_cast<double>(Amount::of(costs.seconds) + messages * each);
}

}  // namespace catrsm::detail
