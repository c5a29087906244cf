#pragma once

// An allreduce that takes fewer messages than the 2·log p of a reduce-scatter and an allgather.
//
// The members pair up log p times, as in a butterfly. A pair can combine its arrays in two ways:
//  - If the array is short, the two trade all of it, and both form the whole sum. That takes one message.
//  - If it is long, each sums only one half, and takes only that half through the later rounds. A second
//    message then brings back the other half.

#include <catrsm/communicator.hpp>
#include <catrsm/detail/comm/butterfly/doubling.hpp>
#include <catrsm/detail/comm/nodes.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/dry_traits.hpp>
#include <catrsm/detail/core/floating_point_environment.hpp>
#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/machine_constants.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/spans.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <iterator>
#include <span>

namespace catrsm::detail {

/// Returns whether the first pairs of an allreduce among p members should halve an array of `bytes`. That
/// costs one more message, which is worth `latency_bytes`, and saves bytes/2 in each of the log p − 1 later
/// rounds.
inline bool is_worth_halving(int members, Amount bytes) {
  return (ceil_log2(members) - 1) * bytes >= 2 * latency_bytes;
}

/// Replaces `data` by its sum over `members` consecutive members of the group, which include this one and
/// start at a multiple of `members`. That number is a power of two.
///
/// Several ranks form the same sum, and they must get the same bits. So this is only for scalars of which
/// `sums_are_reproducible` is true, and it rounds its sums to nearest.
template <class T, class Comm>
void allreduce_by_doubling(const Comm& comm, const Group& group, int members, std::span<T> data) {
  CATRSM_EXPECTS(is_power_of_two(members) && group.size() % members == 0);
  if (members == 1) return;
  const Index size = std::ssize(data);
  const Purpose purpose = collective_purpose("allreduce", group, members, size);
  const int partner = group.me() ^ (members / 2);
  const int partner_rank = group.rank(partner);

  const bool is_halved = is_worth_halving(members, size * bytes_of<T>());
  std::span<T> summed_here = data;
  std::span<T> summed_by_partner = data;
  if (is_halved) {
    const std::span<T> first_half = slice(data, {0, size / 2});
    const std::span<T> second_half = slice(data, {size / 2, size});
    summed_here = group.me() < partner ? first_half : second_half;
    summed_by_partner = group.me() < partner ? second_half : first_half;
  }

  // The braces free the partner's terms before the next round takes its own workspace.
  {
    const Buffer<T> terms(std::ssize(summed_here));
    send_receive<T>(comm, {partner_rank, summed_by_partner}, {partner_rank, terms.span()}, purpose);
    const StandardRounding rounding;
    add_into(terms.span(), summed_here);
  }
  allreduce_by_doubling(comm, group, members / 2, summed_here);
  if (is_halved) {
    send_receive<T>(comm, {partner_rank, summed_here}, {partner_rank, summed_by_partner}, purpose);
  }
}

/// Replaces `data` by its sum over a group whose size is a power of two.
///
/// The first rounds have the longest messages, and pair member i with i ± p/2, then with i ± p/4, and so on.
/// Interleaving the nodes keeps those pairs inside a node, if all nodes have equally many members.
template <class T, class Comm>
void allreduce_by_doubling(const Comm& comm, const Group& group, std::span<T> data) {
  if (!is_worth_halving(group.size(), std::ssize(data) * bytes_of<T>()))
    return allreduce_by_doubling(comm, group, group.size(), data);
  const MembersByNode members(comm, group);
  const bool spans_shared_nodes = members.nodes() > 1 && members.nodes() < group.size();
  allreduce_by_doubling(comm, spans_shared_nodes ? members.interleaved(group) : group, group.size(), data);
}

}  // namespace catrsm::detail
