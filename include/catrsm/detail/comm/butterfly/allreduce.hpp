// A sum that every member gets, in fewer messages than a reduce-scatter and an allgather take.
#pragma once

#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

#include <iterator>
#include <span>
#include <utility>

namespace catrsm::detail {

/// Halving takes one more message, to bring the other half back, and spares half the bytes of each later
/// round.
inline bool is_worth_halving(int members, Amount bytes) {
  return (ceil_log2(members) - 1) * bytes >= 2 * latency_bytes;
}

/// Among the `members` of the group that are nearest to this one, a power of two. Partners sum a half each
/// while the array is long, and then both sum all that is left. They must get the same bits, so this is only
/// for scalars whose `sums_are_reproducible`.
template <class T, class Comm>
void allreduce_by_doubling(const Comm& comm, const Group& group, int members, std::span<T> data) {
  if (members == 1) return;
  const Index size = std::ssize(data);
  const Purpose why = purpose("allreduce", group, members, size);
  const int partner = group.me() ^ (members / 2);
  const int peer = group.rank(partner);
  const bool halves = is_worth_halving(members, size * bytes_of<T>);
  std::span<T> mine = halves ? slice(data, {0, size / 2}) : data;
  std::span<T> theirs = halves ? slice(data, {size / 2, size}) : data;
  if (partner < group.me()) std::swap(mine, theirs);
  {
    const Buffer<T> terms(std::ssize(mine));
    send_receive<T>(comm, {peer, theirs}, {peer, terms.span()}, why);
    const StandardRounding rounding;
    add_into(terms.span(), mine);
  }
  allreduce_by_doubling(comm, group, members / 2, mine);
  if (halves) send_receive<T>(comm, {peer, mine}, {peer, theirs}, why);
}

}  // namespace catrsm::detail
