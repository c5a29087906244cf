#pragma once

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/sort.hpp>
#include <catrsm/detail/distribution/index_distribution.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <cstddef>
#include <numeric>
#include <vector>

namespace catrsm::detail {

/// Which parts of one axis share indices with which parts of another, and how many.
class Links {
 public:
  struct Link {
    int from;
    int to;
    Index count;
    int nth_out = 0;  ///< among the links that leave `from`
    int nth_in = 0;   ///< among the links that reach `to`
  };

  Links(const IndexDistribution& from, const IndexDistribution& to)
      : fans_out_(from.parts()), fans_in_(to.parts()) {
    const auto walk = [&](Range range, Index times) {
      for (Index i = range.begin; i < range.end;) {
        const Index end = std::min({range.end, from.run_end(i), to.run_end(i)});
        links_.push_back({from.owner(i), to.owner(i), (end - i) * times});
        i = end;
      }
    };
    const Range period = first_period(from, to);
    const Index periods = period.empty() ? 0 : (from.size() - period.begin) / period.size();
    walk({0, period.begin}, 1);
    walk(period, periods);
    walk({period.begin + periods * period.size(), from.size()}, 1);

    sort_by(links_, [](const Link& link) { return ends(link); });
    std::size_t kept = 0;
    for (const Link link : links_) {
      if (kept > 0 && ends(links_[kept - 1]) == ends(link)) {
        links_[kept - 1].count += link.count;
      } else {
        links_[kept++] = {link.from, link.to, link.count, fans_out_[link.from]++, fans_in_[link.to]++};
      }
    }
    links_.truncate(kept);
  }

  const List<Link>& links() const { return links_; }

  /// Null if the two share nothing.
  const Link* find(int from, int to) const {
    const auto found = std::ranges::lower_bound(links_, key_of_pair(from, to), {}, ends);
    return found != links_.end() && ends(*found) == key_of_pair(from, to) ? &*found : nullptr;
  }

  int fan_out(int from) const { return fans_out_[from]; }
  int fan_in(int to) const { return fans_in_[to]; }

 private:
  static Index ends(const Link& link) { return key_of_pair(link.from, link.to); }

  /// The first whole period of the pair of owners, or nothing if there is none.
  static Range first_period(const IndexDistribution& a, const IndexDistribution& b) {
    if (!a.is_block_cyclic() || !b.is_block_cyclic()) return {};
    const auto period = [](const IndexDistribution& axis) { return axis.parts() == 1 ? 1 : axis.period(); };
    const auto start = [](const IndexDistribution& axis) { return axis.parts() == 1 ? 0 : axis.first(); };
    const Index begin = std::max(start(a), start(b));
    const Index times = period(a) / std::gcd(period(a), period(b));
    return times <= (a.size() - begin) / period(b) ? Range{begin, begin + times * period(b)} : Range{};
  }

  List<Link> links_;
  std::vector<int> fans_out_;
  std::vector<int> fans_in_;
};

}  // namespace catrsm::detail
