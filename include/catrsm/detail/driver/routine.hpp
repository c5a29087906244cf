#pragma once

// What the driver needs to know of a planned routine, such as trsm. The routines themselves are in routines/.

#include <catrsm/options.hpp>
#include <catrsm/report.hpp>

#include <cstddef>
#include <optional>

namespace catrsm::detail {

/// The base of a routine, with the defaults of all that is optional. A routine adds these members:
///
///     name                                       the name that its errors begin with
///     check(agreement, operands)                 records the faults that are particular to it
///     plan(planner, options, operands)           returns a pointer to plans with `seconds()` and `fit`
///     run(context, plans, options, operands)     runs its algorithms, and returns its Result
struct Routine {
  using Result = Report;

  static Report& report_in(Result& result) { return result; }

  /// The number of operands that hold its results. They come last.
  static constexpr std::size_t outputs = 1;

  /// Whether it may run on just the part of the grid that holds its operands.
  static constexpr bool may_narrow = true;

  /// Returns whether α is exactly 0, so that the inputs are not read, and the output is only scaled.
  bool alpha_is_zero() const { return false; }

  /// Returns whether a zero on the diagonal gives an output of 0 instead of an error. That is so if α
  /// compares equal to 0 but may not be exactly 0, like a dual number that has a slope (see
  /// core/scaling.hpp).
  bool ignores_singular_triangle() const { return false; }

  /// Does all that there is to do if α is 0, or if an operand is empty.
  void scale(const auto& /*output*/) const {}

  /// May carry out a call whose operands are on one rank, if planning would take longer. Returns nothing if
  /// it did not.
  std::optional<Report> run_without_plan(const auto& /*local_context*/, const Options& /*options*/,
                                         const auto& /*operands*/) const {
    return {};
  }
};

}  // namespace catrsm::detail
