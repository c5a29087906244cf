#pragma once

// The limit on a rank's workspace, and how a call's plans are held to it.
//
// The limit is for the whole call. A search is given a budget, which is the limit less whatever else is
// held while its plan runs. Whatever the plans leave of the limit is spare. A move may use spare bytes to
// relay its data through other ranks, in fewer messages (movement/routing.hpp).

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/movement/routing.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>

namespace catrsm::detail {

/// Returns the limit in bytes: the user's, or else the default that Options documents. `operand_bytes` is
/// what one rank holds of the call's matrices.
inline Amount workspace_limit(const Options& options, Amount operand_bytes) {
  if (options.workspace_limit > 0) return options.workspace_limit;
  constexpr Amount default_multiple = 3;
  return std::max<Amount>(least_default_workspace, default_multiple * operand_bytes);
}

/// The error for a call that has no plan within its limit. All ranks make the same plans, so all throw it,
/// before any has changed a matrix.
class NoPlanFits : public OutOfMemory {
 public:
  NoPlanFits(Index limit, Index needed)
      : OutOfMemory(text("no plan fits the workspace limit of ", limit,
                         " bytes a rank: with these options, the leanest that was found needs ", needed)),
        needed_(needed) {}

  /// Returns the bytes of the plan with the least workspace that was found.
  Index needed() const { return needed_; }

 private:
  Index needed_;
};

/// The workspace that a call's plans need, beside its limit. Both are bytes on one rank.
struct WorkspaceFit {
  Amount limit = 0;
  Amount needed = 0;  ///< The plans hold at most this many at once, if no move is relayed.

  /// Accounts for a step that may run while `held` other bytes are in use.
  void include(const Estimate& step, Amount held = 0) { needed = std::max(needed, held + step.bytes); }

  /// Returns whether the plans fit the limit.
  bool holds() const { return needed <= limit; }

  /// Returns the bytes that moves may use to relay. Throws NoPlanFits if the plans do not fit.
  Index spare_bytes_or_throw() const {
    if (!holds()) throw NoPlanFits(limit.whole(), needed.whole());
    return (limit - needed).whole();
  }

  /// Returns a bound on the workspace with relays, on this many ranks. The plans must fit.
  Index bound_with_relays(int ranks) const {
    return std::min(limit, needed + Routing::most_workspace(ranks, needed)).whole();
  }
};

}  // namespace catrsm::detail
