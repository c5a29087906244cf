#pragma once

// Where the time of a simulated call went, in a few numbers.

#include "../support/library.hpp"

#include <string>
#include <vector>

namespace catrsm::cli {

/// The seconds that a rank spent on each thing, on average over the ranks.
struct TimeShares {
  struct Wait {
    std::string purpose;
    double seconds;
  };

  double work = 0;
  std::vector<Wait> waits{};  ///< These go from the longest down.
  double idle = 0;            ///< This is the time from a rank's own end to that of the last rank.
};

/// Returns the shares of a timeline that lasts this many seconds.
TimeShares time_shares(const Timeline& timeline, double seconds);

}  // namespace catrsm::cli
