#pragma once

// Small facts that every member of a group must come to share.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/magnitude.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <array>
#include <atomic>
#include <cstddef>
#include <iterator>
#include <string>
#include <vector>

namespace catrsm::detail {

/// The greatest of each value over the group, in ⌈log p⌉ messages: half of an allreduce's, because it
/// does no harm to count a member twice. A NaN counts as the greatest.
template <class Values, class Comm>
Values maximum(const Comm& comm, const Group& group, Values values, const char* name) {
  using Value = typename Values::value_type;
  const Purpose why = purpose(name, group);
  for (int hop = 1; hop < group.size(); hop *= 2) {
    Values theirs = values;
    send_receive<Value>(comm, {group.rank(group.me() + hop), values}, {group.rank(group.me() - hop), theirs},
                        why);
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = max_or_nan(values[i], theirs[i]);
  }
  return values;
}

inline std::atomic<Index> last_serial = 0;

/// A number that is the same on all these ranks, and that none of them has had before.
template <class Comm>
Index new_serial(const Comm& comm, const std::vector<int>& ranks) {
  const Index agreed =
      maximum(comm, Group(ranks, comm.rank()), std::array{++last_serial}, "a serial number")[0];
  for (Index last = last_serial; last < agreed && !last_serial.compare_exchange_weak(last, agreed);) continue;
  return agreed;
}

/// The root's text, on every member.
template <class Comm>
std::string share_text(const Comm& comm, const Group& group, int root, std::string message) {
  const Index length = group.me() == root ? std::ssize(message) : 0;
  message.resize(maximum(comm, group, std::array{length}, "the length of a text")[0]);
  const int behind = wrap(group.me() - root, group.size());
  for (int hop = 1; hop < group.size(); hop *= 2) {
    if (behind < hop && behind + hop < group.size())
      catrsm::send<char>(comm, group.rank(group.me() + hop), message);
    if (behind >= hop && behind < 2 * hop) catrsm::receive<char>(comm, group.rank(group.me() - hop), message);
  }
  return message;
}

}  // namespace catrsm::detail
