#include "time_shares.hpp"

#include <algorithm>
#include <functional>

namespace catrsm::cli {

TimeShares time_shares(const Timeline& timeline, double seconds) {
  const auto ranks = static_cast<double>(timeline.ranks.size());
  TimeShares shares;
  const auto seconds_waited_for = [&](const std::string& purpose) -> double& {
    const auto known = std::ranges::find(shares.waits, purpose, &TimeShares::Wait::purpose);
    return known != shares.waits.end() ? known->seconds
                                       : shares.waits.emplace_back(TimeShares::Wait{purpose, 0}).seconds;
  };

  for (const Timeline::Rank& rank : timeline.ranks) {
    double end = 0;
    for (const Timeline::Span& span : rank.spans) {
      const double share = (span.end - span.begin) / ranks;
      if (span.activity == Timeline::Activity::work) shares.work += share;
      if (span.activity == Timeline::Activity::wait) seconds_waited_for(span.purpose) += share;
      end = std::max(end, span.end);
    }
    shares.idle += (seconds - end) / ranks;
  }
  std::ranges::sort(shares.waits, std::greater{}, &TimeShares::Wait::seconds);
  return shares;
}

}  // namespace catrsm::cli
