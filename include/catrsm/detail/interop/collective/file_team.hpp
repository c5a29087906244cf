#pragma once

// The ranks that read or write a file together, and how they stay in step when one of them fails.
//
// A rank that threw a FileError alone would leave the others waiting. So each step that touches a file ends
// with a vote, after which either every rank throws the same error or none does.

#include <catrsm/detail/comm/consensus.hpp>
#include <catrsm/detail/comm/least_and_greatest.hpp>
#include <catrsm/detail/comm/short_broadcast.hpp>
#include <catrsm/detail/core/access.hpp>
#include <catrsm/detail/core/hash.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <array>
#include <filesystem>
#include <functional>
#include <new>
#include <span>
#include <string>
#include <type_traits>
#include <utility>

namespace catrsm::detail {

/// The ranks of a grid, of which the root is member 0. All the functions that send messages are collective.
template <class Comm>
class FileTeam {
 public:
  /// This rank must be in the grid.
  template <class G>
  explicit FileTeam(const G& grid)
      : comm_(grid.communicator()), group_(Access::state(grid).rank_map.ranks(), comm_.rank()) {}

  const Comm& communicator() const { return comm_; }
  const Group& group() const { return group_; }
  bool is_root() const { return group_.me() == 0; }

  /// Runs `step` on every rank. If it throws FileError anywhere, or runs out of memory, every rank throws the
  /// error of the first member that failed.
  void each_runs(const std::function<void()>& step) const {
    std::string message;
    bool is_out_of_memory = false;
    try {
      step();
    } catch (const FileError& error) {
      message = error.what();
    } catch (const OutOfMemory& error) {
      message = error.what();
      is_out_of_memory = true;
    } catch (const std::bad_alloc&) {
      message = "out of memory";
      is_out_of_memory = true;
    }

    const Index nobody = group_.size();
    const Index first =
        least_in_group(comm_, group_, message.empty() ? nobody : group_.me(), "a file's errors");
    if (first == nobody) return;
    const auto member = static_cast<int>(first);
    message = broadcast_text(comm_, group_, member, std::move(message));
    if (value_of(member, is_out_of_memory)) throw OutOfMemory(message);
    throw FileError(message);
  }

  /// Runs `step` on the root alone, and throws on every rank as `each_runs` does.
  void root_runs(const std::function<void()>& step) const {
    each_runs([&] {
      if (is_root()) step();
    });
  }

  /// Returns the root's `value` on every rank.
  template <class Value>
    requires std::is_trivially_copyable_v<Value>
  Value from_root(Value value) const {
    return value_of(0, value);
  }
  std::string from_root(std::string value) const {
    return broadcast_text(comm_, group_, 0, std::move(value));
  }

  /// Returns whether a condition holds on every rank.
  bool holds_everywhere(bool condition) const {
    return least_in_group(comm_, group_, Index{condition ? 1 : 0}, "a vote on a file") == 1;
  }

  /// Throws InvalidArgument on every rank unless all of them were given the same path. Ranks with different
  /// ones would each expect their own file. The message begins with `call`, the name of the routine.
  void require_same_path(const char* call, const std::filesystem::path& path) const {
    const std::array hash{Hash{}.add(path.native()).value()};
    const auto found = greatest_and_least(comm_, group_, hash, hash, "the check of a path");
    if (found.greatest != found.least)
      throw InvalidArgument(text(call, ": the ranks were given different paths"));
  }

 private:
  template <class Value>
  Value value_of(int member, Value value) const {
    broadcast_short(comm_, group_, member, std::span(reinterpret_cast<char*>(&value), sizeof value),
                    "a fact about a file");
    return value;
  }

  Comm comm_;
  Group group_;
};

/// The type of the communicator of a grid.
template <class G>
using CommunicatorOf = std::remove_cvref_t<decltype(std::declval<const G&>().communicator())>;

template <class G>
FileTeam(const G&) -> FileTeam<CommunicatorOf<G>>;

}  // namespace catrsm::detail
