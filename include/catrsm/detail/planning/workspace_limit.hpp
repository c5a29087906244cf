#pragma once

// The limit on a rank's workspace.

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/plans/estimate.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>
#include <catrsm/options.hpp>

#include <algorithm>
#include <memory>
#include <utility>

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
  Amount relay_bytes = 0;    ///< that the plans count on
  Amount most_to_relay = 0;  ///< that they were made for

  /// A step that may run, while these bytes are held.
  void include(const Estimate& step, Amount held = 0) {
    needed = std::max(needed, held + step.bytes);
    relay_bytes = std::max(relay_bytes, step.relay_bytes);
  }

  bool holds() const { return needed <= limit; }

  /// The bytes in which moves may be relayed. Throws if the plans do not fit.
  Index spare() const {
    if (!holds()) throw NoPlanFits(limit.whole(), needed.whole());
    return std::min(limit - needed, most_to_relay).whole();
  }
};

/// The plans of a call in two parts, one after the other. Each was made for the whole limit.
template <class First, class Second>
struct InTwoParts {
  std::shared_ptr<const First> first;
  std::shared_ptr<const Second> second;
  WorkspaceFit fit{std::max(first->fit.limit, second->fit.limit),
                   std::max(first->fit.needed, second->fit.needed)};

  Amount seconds() const { return first->seconds() + second->seconds(); }
};

template <class First, class Second>
auto in_two_parts(std::shared_ptr<const First> first, std::shared_ptr<const Second> second) {
  using Both = InTwoParts<First, Second>;
  return std::make_shared<const Both>(Both{std::move(first), std::move(second)});
}

/// `make(model, limit)`, which returns plans with their `fit`. Whether a move is relayed depends on the
/// workspace that the plans leave unused, so if they count on more than that, they are made again.
template <class Make>
auto within_limit(CostModel model, Amount limit, Make make) {
  for (model.spare_bytes = limit;;) {
    auto plans = make(model, limit);
    plans.fit.limit = limit;
    plans.fit.most_to_relay = model.spare_bytes;
    if (!plans.fit.holds() || plans.fit.relay_bytes <= limit - plans.fit.needed) return plans;
    model.spare_bytes = limit - plans.fit.needed;
  }
}

}  // namespace catrsm::detail
