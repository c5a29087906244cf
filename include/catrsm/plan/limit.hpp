#pragma once

// The limit on a rank's workspace.

#include <catrsm/algorithms/options.hpp>
#include <catrsm/core/error.hpp>
#include <catrsm/core/estimate.hpp>
#include <catrsm/core/meter.hpp>

#include <algorithm>

namespace catrsm::detail {

/// `share` is the bytes of the operands on one rank.
inline Amount workspace_limit(const Options& options, Amount share) {
  return options.workspace_limit > 0 ? Amount(options.workspace_limit)
                                     : std::max<Amount>(least_default_workspace, 3 * share);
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
struct WorkspaceFit {
  Amount limit = 0;
  Amount needed = 0;

  bool holds() const { return needed <= limit; }

  /// The bytes that are left unused. Throws if there are too few.
  Index spare() const {
    if (!holds()) throw NoPlanFits(limit.whole(), needed.whole());
    return (limit - needed).whole();
  }
};

}  // namespace catrsm::detail
