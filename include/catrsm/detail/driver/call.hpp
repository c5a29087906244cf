#pragma once

// Every call that needs a plan takes these four steps:
//
//  1. Agree: each rank checks the arguments, and one vote makes all of them throw the same error, or none.
//  2. Plan: every rank finds the same finalists by itself. If there are several, the ranks vote on them.
//  3. Run the plan's algorithm. If that uses inverses, the guard (accuracy/) checks its results.
//  4. Report what ran.
//
// This file has the first step and the last. carry_out.hpp has the others.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/context/compiled_context.hpp>
#include <catrsm/detail/core/scalar_properties.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/driver/carry_out.hpp>
#include <catrsm/detail/driver/operands.hpp>
#include <catrsm/detail/driver/trust.hpp>
#include <catrsm/detail/local/local_matrix.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/grid_context.hpp>
#include <catrsm/detail/matrix/operand_precision.hpp>
#include <catrsm/error.hpp>
#include <catrsm/options.hpp>
#include <catrsm/packed_kernels.hpp>
#include <catrsm/report.hpp>

#include <array>
#include <cstddef>
#include <type_traits>

namespace catrsm::detail {

/// How an agreement ends on one rank, if it throws nothing.
enum class Agreed {
  go_ahead,
  outside_the_grid,  ///< This rank has no part in the call.
  output_is_zero     ///< The triangle is singular, but α equals 0, so the output is set to 0.
};

/// Returns the number of threads that the user asked for.
template <class Kernels>
int threads_of([[maybe_unused]] const Kernels& kernels) {
  if constexpr (std::is_base_of_v<PackedKernels, Kernels>) return kernels.PackedKernels::threads;
  return 1;
}

/// Checks the arguments, the last of which is the output. Throws the same error on all the ranks of their
/// grids.
template <class R, class T, class G, std::size_t Count>
Agreed agree_on_call(const R& routine, const Options& options, int threads,
                     const std::array<const Argument<T, G>*, Count>& arguments,
                     const Operands<T, Count>& operands) {
  const Argument<T, G>& output = *arguments.back();
  Agreement agreement(R::name);
  output.check(agreement);
  for (std::size_t i = 0; i + 1 < Count; ++i) arguments[i]->check_as_input_for(output, agreement);
  routine.check(agreement, operands);
  check_options(agreement, options, output.grid.rows() * output.grid.cols());
  agreement.require(threads >= 1, "the kernels have ", threads, " threads, but need at least 1");
  agreement.require_same_on_all_ranks(routine.alpha_is_zero());

  // If the grids differ by mistake, the ranks of all of them must hear of it.
  std::array<const G*, Count> grids{};
  for (std::size_t i = 0; i < Count; ++i) grids[i] = &arguments[i]->grid;
  try {
    return settle(agreement, output.grid, {grids}) ? Agreed::go_ahead : Agreed::outside_the_grid;
  } catch (const SingularMatrix&) {
    if (!routine.ignores_singular_triangle()) throw;
    return Agreed::output_is_zero;
  }
}

/// Makes a call of a Routine. The last argument is the output.
template <class R, class Kernels, class T, class G, class... Others>
typename R::Result call(const R& routine, const Options& options, const Kernels& kernels,
                        const Argument<T, G>& first, const Others&... others) {
  const std::array arguments{&first, &others...};
  const Argument<T, G>& output = *arguments.back();
  const G& grid = output.grid;
  Operands<T, 1 + sizeof...(Others)> operands{first.entries.with_structure(first.structure),
                                              others.entries.with_structure(others.structure)...};

  const ArgumentCheck how_checked = argument_check_on(grid.communicator());
  if (how_checked == ArgumentCheck::agreed_on) {
    const Agreed agreed = agree_on_call(routine, options, threads_of(kernels), arguments, operands);
    if (agreed == Agreed::output_is_zero) detail::fill(operands.back().local, T(0));
    if (agreed != Agreed::go_ahead) return {};
  } else {
    // Even a trusted call must not touch a view that is out of bounds.
    for (const auto* argument : arguments) {
      const bool is_touched = argument == &output || !routine.alpha_is_zero();
      if (is_touched && !argument->fault.empty()) throw InvalidArgument(argument->fault);
    }
  }

  const PrecisionScope precision = agree_on_precision(operands, grid);
  if constexpr (HasRunTimePrecision<T>) {
    const std::size_t inputs = operands.size() - R::outputs;
    for (std::size_t i = inputs; i < operands.size(); ++i) widen_output(operands[i]);
    for (std::size_t i = 0; i < inputs; ++i) operands[i] = widened_input(operands[i]);
  }

  auto result = with_compiled_context<T>(context_of(grid, 0, kernels), [&](const auto& context) {
    return carry_out(routine, context, how_checked, options, operands);
  });
  if constexpr (std::is_base_of_v<Report, typename R::Result>) {
    const bool had_work = result.plan.block > 0;
    if (how_checked == ArgumentCheck::agreed_on && had_work)
      add_cost_of_agreement(result.plan.predicted, grid.rows() * grid.cols(), options.machine);
  }
  return result;
}

}  // namespace catrsm::detail
