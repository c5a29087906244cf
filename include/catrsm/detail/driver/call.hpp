// The one way through a call: agree, plan, run, report.
#pragma once

#include <catrsm/add.hpp>
#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/driver/arguments.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/local/local_context.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/checks.hpp>
#include <catrsm/detail/matrix/grid_context.hpp>
#include <catrsm/detail/movement/distributed.hpp>
#include <catrsm/detail/planning/costs/cost_model.hpp>
#include <catrsm/detail/planning/search_effort.hpp>
#include <catrsm/error.hpp>
#include <catrsm/matrix_view.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <array>
#include <cstddef>
#include <optional>
#include <type_traits>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// What a routine has unless it says otherwise. It adds a `name`, and three members that are given the
/// operands:
///
///     check(agreement, operands)                 what is not the same for every routine
///     plan(model, options, operands)             plans with `seconds()` and a `fit`
///     run(engine, plans, options, operands)      its steps, which return a Report
struct Routine {
  /// Whether it may run on just the part of the grid that holds its operands.
  static constexpr bool may_narrow = true;

  /// Whether α leaves it nothing but to scale its output.
  bool alpha_is_zero() const { return false; }
  /// Whether α equals 0, so that a zero on the diagonal gives an output of 0 and no error.
  bool ignores_singular_triangle() const { return false; }
  /// All that it does if it is cancelled, or if an operand is empty.
  void scale(const auto& /*output*/) const {}
  /// A way to do without a plan.
  std::optional<Report> short_cut(const auto& /*kernels*/, const Options& /*options*/,
                                  const auto& /*operands*/) const {
    return {};
  }
};

/// The base of a communicator whose user may answer for the arguments, as the PBLAS's do. Calls then make no
/// agreement, and one whose operands lie on one rank, or on one line of the grid, waits for no other rank.
struct MayTrust {
  bool trusts_arguments;
};

template <class Comm>
bool trusts_arguments([[maybe_unused]] const Comm& comm) {
  if constexpr (std::is_base_of_v<MayTrust, Comm>) return comm.trusts_arguments;
  return false;
}

/// Spreading work out takes a message there and one back.
inline bool is_too_short_to_share(Amount seconds, const Options& options) {
  return seconds <= 2 * Amount::of(options.machine.per_message);
}

/// For the whole grid or for the part of it that holds the operands, whichever is faster. They are left as
/// the plans want them.
template <class R, class T, std::size_t Count>
auto plan_near_or_wide(const R& routine, const Options& options, Operands<T, Count>& operands) {
  const CostModel model = CostModel::of<T>(options.machine);
  auto near = options.cube || !R::may_narrow ? std::nullopt : narrowed_to_holders(operands);
  auto plans = routine.plan(model, options, near ? *near : operands);
  if (!near) return plans;
  if (!plans->fit.holds() || (!is_too_short_to_share(plans->seconds(), options) &&
                              is_worth(Search::for_wider_grid, model, plans->seconds()))) {
    auto wide = routine.plan(model, options, operands);
    if (wide->fit.holds() && (!plans->fit.holds() || wide->seconds() < plans->seconds())) return wide;
  }
  operands = std::move(*near);
  return plans;
}

/// Plans and runs a call whose arguments are known to be sound.
template <class R, class G, class Kernels, class T, std::size_t Count>
Report carry_out(const R& routine, const G& grid, const Options& options, const Kernels& kernels,
                 Operands<T, Count>& operands) {
  const Reach reach = reach_of(routine.alpha_is_zero(), operands);
  if (reach == Reach::each_alone) {
    routine.scale(operands.back());
    return {};
  }
  if (reach == Reach::one_rank) {
    if (const auto report = routine.short_cut(kernels, options, operands)) return *report;
  }
  // Without an agreement, the ranks that hold nothing may not even have made the call. So it cannot use them.
  std::vector<int> holders;
  if (reach == Reach::one_rank && trusts_arguments(grid.communicator())) {
    if (operands.back().local.empty()) return {};
    holders.push_back(grid.communicator().rank());
    for (Distributed<T>& a : operands) a = own_piece(a);
  } else if (reach == Reach::one_line && trusts_arguments(grid.communicator())) {
    operands = narrowed_to_holders(operands).value_or(operands);
    if (!operands.front().rank_map().has_me()) return {};
    holders = operands.front().rank_map().sorted_ranks();
  }
  const auto plans = plan_near_or_wide(routine, options, operands);
  const auto on_grid = context_of(grid, plans->fit.spare(), kernels);
  const decltype(on_grid) context{on_grid.comm,
                                  on_grid.collectives,
                                  holders.empty() ? on_grid.ranks : holders,
                                  on_grid.spare_bytes,
                                  {kernels, order_for(operands.front().structure)}};
  return routine.run(context, *plans, options, operands);
}

/// Agrees on the arguments, and then carries the call out. The last argument is the output.
template <class R, class Kernels, class T, class G, class... Others>
Report call(const R& routine, const Options& options, const Kernels& kernels, const Argument<T, G>& first,
            const Others&... others) {
  const std::array arguments{&first, &others...};
  const Argument<T, G>& output = *arguments.back();
  Operands<T, 1 + sizeof...(Others)> operands{first.entries.with_structure(first.structure),
                                              others.entries.with_structure(others.structure)...};
  const int ranks = output.grid.rows() * output.grid.cols();
  const bool agrees = !trusts_arguments(output.grid.communicator());

  if (agrees) {
    Agreement agreement(R::name);
    output.check(agreement);
    for (std::size_t i = 0; i + 1 < arguments.size(); ++i)
      arguments[i]->check_as_input_for(output, agreement);
    routine.check(agreement, operands);
    check_options(agreement, options, ranks);
    agreement.expect_alike(routine.alpha_is_zero());
    try {
      if (!settle(agreement, output.grid, {std::array{&first.grid, &others.grid...}})) return {};
    } catch (const SingularMatrix&) {
      if (!routine.ignores_singular_triangle()) throw;
      detail::fill(operands.back().local, T(0));
      return {};
    }
  }
  for (const auto* argument : arguments) {
    if (!argument->fault.empty() && (argument == &output || !routine.alpha_is_zero()))
      throw InvalidArgument(argument->fault);
  }

  Report report = carry_out(routine, output.grid, options, kernels, operands);
  if (agrees && report.plan.block > 0) add_agreement(report.plan.predicted, ranks, options.machine);
  return report;
}

}  // namespace catrsm::detail
