#pragma once

// The limit on a rank's workspace, and how a call's plans are held to it.
//
// The limit is for the whole call. A search is given a budget, which is the limit less whatever else is
// held while its plan runs. Whatever the plans leave of the limit is spare. A move may use spare bytes to
// relay its data through other ranks, in fewer messages (movement/routing.hpp).

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>
#include <utility>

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

/// The workspace that a call's plans need, beside its limit. All are bytes on one rank.
struct WorkspaceFit {
  Amount limit = 0;
  Amount needed = 0;         ///< The plans hold at most this many at once, if no move is relayed.
  Amount relay_bytes = 0;    ///< The moves that were priced as relayed take this many more.
  Amount most_to_relay = 0;  ///< This many were assumed to be spare when the plans were priced.

  /// Accounts for a step that may run while `held` other bytes are in use.
  void include(const Estimate& step, Amount held = 0) {
    needed = std::max(needed, held + step.bytes);
    relay_bytes = std::max(relay_bytes, step.relay_bytes);
  }

  /// Returns whether the plans fit the limit.
  bool holds() const { return needed <= limit; }

  /// Returns the bytes that moves may use to relay. These are no more than were assumed, so that a move takes
  /// the route for which it was priced. Throws NoPlanFits if the plans do not fit.
  Index spare_bytes_or_throw() const {
    if (!holds()) throw NoPlanFits(limit.whole(), needed.whole());
    return std::min(limit - needed, most_to_relay).whole();
  }
};

/// The plans of a call that runs two operations in turn, as potrs does two solves. The first frees its
/// workspace before the second starts, so each was planned for the whole limit.
template <class First, class Second>
struct PlansInTurn {
  std::shared_ptr<const First> first;
  std::shared_ptr<const Second> second;
  WorkspaceFit fit{.limit = std::max(first->fit.limit, second->fit.limit),
                   .needed = std::max(first->fit.needed, second->fit.needed)};

  Amount seconds() const { return first->seconds() + second->seconds(); }
};

/// Returns the two plans as one PlansInTurn.
template <class First, class Second>
auto plans_in_turn(std::shared_ptr<const First> first, std::shared_ptr<const Second> second) {
  CATRSM_EXPECTS(first && second);
  using Both = PlansInTurn<First, Second>;
  return std::make_shared<const Both>(Both{std::move(first), std::move(second)});
}

/// Returns `make_plans(model, limit)`, priced for no more spare workspace than the plans really leave. The
/// plans must have a WorkspaceFit called `fit`, in which `make_plans` has included every step.
///
/// Prices depend on the spare bytes, which depend in turn on the plans. So it first assumes that the whole
/// limit is spare. If the plans then relay in more bytes than they leave, it plans again with what they left.
/// The assumed amount falls each time, so this comes to an end.
template <class MakePlans>
auto within_limit(CostModel model, Amount limit, MakePlans make_plans) {
  model.spare_bytes = limit;
  while (true) {
    auto plans = make_plans(model, limit);
    plans.fit.limit = limit;
    plans.fit.most_to_relay = model.spare_bytes;
    const Amount left_over = limit - plans.fit.needed;
    if (!plans.fit.holds() || plans.fit.relay_bytes <= left_over) return plans;
    model.spare_bytes = left_over;
  }
}

}  // namespace catrsm::detail
