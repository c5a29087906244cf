#pragma once

// The links of the simulated nodes, for which the messages of all their ranks compete.
//
// A link carries one word at a time out of its node, and one into it. A message books time on its sender's
// outgoing link and on its receiver's incoming link, in the earliest free intervals of each.

#include <algorithm>
#include <iterator>
#include <map>
#include <utility>

namespace catrsm::detail {

/// What one message needs of the links.
struct LinkDemand {
  /// Clocks restart when a measured region begins or ends, so times can be compared only within one epoch.
  int epoch = 0;
  int from_node = 0;
  int to_node = 0;
  double start = 0;    ///< This is when the message starts to leave its sender.
  double seconds = 0;  ///< This is 0 if the message needs no link.
};

/// One direction of one link.
class LinkSchedule {
 public:
  /// Takes the first free `seconds` from `start` on, in as many parts as that needs. Returns when they end.
  double book(double start, double seconds) {
    // The new busy spell absorbs the one that it starts in, if any, and all that it reaches.
    double begin = start;
    double now = start;
    auto next = busy_.upper_bound(start);
    if (next != busy_.begin() && std::prev(next)->second >= start) {
      begin = std::prev(next)->first;
      now = std::prev(next)->second;
    }
    while (next != busy_.end() && next->first - now < seconds) {
      seconds -= next->first - now;
      now = next->second;
      next = busy_.erase(next);
    }
    busy_[begin] = now + seconds;
    return now + seconds;
  }

 private:
  std::map<double, double> busy_;  ///< This maps the beginning of each busy spell to its end.
};

class NodeLinks {
 public:
  /// Books a message on both its links, and returns when it has crossed them.
  double cross(const LinkDemand& demand) {
    const double out = ways_out_[{demand.epoch, demand.from_node}].book(demand.start, demand.seconds);
    const double in = ways_in_[{demand.epoch, demand.to_node}].book(demand.start, demand.seconds);
    return std::max(out, in);
  }

 private:
  // The keys are an epoch and a node.
  std::map<std::pair<int, int>, LinkSchedule> ways_out_;
  std::map<std::pair<int, int>, LinkSchedule> ways_in_;
};

}  // namespace catrsm::detail
