#pragma once

#include <catrsm/collectives.hpp>
#include <catrsm/communicator.hpp>
#include <catrsm/detail/core/buffer.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/dry.hpp>
#include <catrsm/group.hpp>
#include <catrsm/index.hpp>

#include <iterator>
#include <span>
#include <vector>

namespace catrsm::detail {

template <class T, class Comm>
void all_to_all_directly(const Comm& comm, const Group& group, std::span<const T> out, std::span<T> in,
                         const Traffic& traffic) {
  const int me = group.me();
  const Pieces sent = traffic.from(me, group.size());
  const Pieces received = traffic.to(me, group.size());
  List<Send<T>> sends;
  List<Receive<T>> receives;
  // Going round from its own place, each member has one sender at a time.
  for (int ahead = 1; ahead < group.size(); ++ahead) {
    const int to = wrap(me + ahead, group.size());
    const int from = wrap(me - ahead, group.size());
    if (sent.size(to) > 0) sends.push_back({group.rank(to), slice(out, extent(sent, to))});
    if (received.size(from) > 0) receives.push_back({group.rank(from), slice(in, extent(received, from))});
  }
  copy_into(slice(out, extent(sent, me)), slice(in, extent(received, me)));
  comm.exchange(std::span<const Send<T>>(sends), std::span<const Receive<T>>(receives),
                purpose("all-to-all", group));
}

/// Bruck's all-to-all. Slot d holds the piece that travels d members ahead in all, and it makes one hop
/// for each bit of d.
template <class T, class Comm>
void all_to_all_by_relay(const Comm& comm, const Group& group, std::span<const T> out, std::span<T> in,
                         const Traffic& traffic) {
  const int me = group.me();
  const int members = group.size();
  const Purpose why = purpose("relayed all-to-all", group);
  const Pieces sent = traffic.from(me, members);
  List<std::span<const T>> slots(members);
  for (int d = 0; d < members; ++d) slots[d] = slice(out, extent(sent, wrap(me + d, members)));

  List<Buffer<T>> inboxes;
  for (int hop = 1; hop < members; hop *= 2) {
    std::vector<int> moving;
    std::vector<Index> leaving;
    std::vector<Index> arriving;
    for (int d = hop; d < members; ++d) {
      if ((d & hop) == 0) continue;
      const int origin = wrap(me - d % (2 * hop), members);
      moving.push_back(d);
      leaving.push_back(std::ssize(slots[d]));
      arriving.push_back(traffic.size(origin, wrap(origin + d, members)));
    }
    const Pieces left(leaving);
    const Pieces arrived(arriving);
    const Buffer<T> outbox(left.total());
    const std::span<T> inbox = inboxes.push_back(Buffer<T>(arrived.total())).span();
    for (int i = 0; i < std::ssize(moving); ++i) {
      copy_into(slots[moving[i]], slice(outbox.span(), extent(left, i)));
      slots[moving[i]] = slice(inbox, extent(arrived, i));
    }
    send_receive<T>(comm, {group.rank(me + hop), outbox.span()}, {group.rank(me - hop), inbox}, why);
  }

  const Pieces received = traffic.to(me, members);
  for (int d = 0; d < members; ++d) copy_into(slots[d], slice(in, extent(received, wrap(me - d, members))));
}

}  // namespace catrsm::detail
