#pragma once

// The limit on a rank's workspace.

#include <catrsm/core/error.hpp>
#include <catrsm/core/meter.hpp>
#include <catrsm/plan/estimate.hpp>
#include <catrsm/plan/options.hpp>

#include <algorithm>

namespace catrsm::detail {

/// `share` is the bytes of the operands on one rank.
inline double workspace_limit(const Options& options, double share) {
  return options.workspace_limit > 0 ? static_cast<double>(options.workspace_limit)
                                     : std::max(static_cast<double>(least_default_workspace), 3 * share);
}

/// Every rank throws this alike, before it touches anything.
class NoPlanFits : public OutOfMemory {
 public:
  NoPlanFits(Index limit, Index needed)
      : OutOfMemory(text("no plan fits the workspace limit of ", limit,
                         " bytes a rank: with these options, the leanest that was found needs ", needed)),
        needed_(needed) {}

  Index needed() const { return needed_; }

 private:
  Index needed_;
};

/// How a call's plans stand to the limit.
struct Fit {
  double limit = 0;
  double needed = 0;

  bool holds() const { return needed <= limit; }

  /// The bytes that are left unused. Throws if there are too few.
  Index spare() const {
    if (!holds()) throw NoPlanFits(whole_bytes(limit), whole_bytes(needed));
    return whole_bytes(limit - needed);
  }
};

}  // namespace catrsm::detail
