#pragma once

// The way into a call that needs no plan, such as `norm`, `scale` or `diagonal`. Such a call agrees on its
// arguments as any other does, and then runs its few steps itself.

#include <catrsm/detail/comm/agreement.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/detail/driver/argument_checks.hpp>
#include <catrsm/detail/local/structure.hpp>
#include <catrsm/detail/matrix/argument.hpp>
#include <catrsm/detail/matrix/grid_context.hpp>
#include <catrsm/detail/matrix/matrix_or_triangle.hpp>
#include <catrsm/detail/matrix/operand_precision.hpp>
#include <catrsm/detail/movement/distributed.hpp>

#include <array>
#include <optional>

namespace catrsm::detail {

/// Checks an operand that may be a matrix or a triangle.
template <class T, class G>
void check_operand(Agreement& agreement, const Argument<T, G>& a) {
  a.check(agreement);
  if (a.structure.kind != Structure::full) check_square(agreement, a.entries, a.name);
}

/// The entries of a call's one operand. The call's working precision holds for as long as this object lives.
template <class T>
struct AgreedOperand : Distributed<T> {
  PrecisionScope precision;
};

/// Says whether a call only reads its operand, or overwrites it.
enum class OperandRole { input, output };

/// Adds the checks of a call's one operand to the agreement, and settles it. Returns the operand's entries,
/// or nothing if this rank is outside its grid.
template <class X>
std::optional<AgreedOperand<EntryOf<X>>> agree_on(Agreement& agreement, const X& a, OperandRole role) {
  const auto whole = whole_of(a);
  const Argument argument("A", whole, structure_of(a));
  check_operand(agreement, argument);
  if (!settle(agreement, whole.grid())) return {};

  const auto entries = argument.entries.with_structure(argument.structure);
  const PrecisionScope precision = agree_on_precision(std::array{entries}, whole.grid());
  if (role == OperandRole::output) widen_output(entries);
  return {{role == OperandRole::input ? widened_input(entries) : entries, precision}};
}

/// Returns the context of such a call. It refers to the state of the operand's grid, which the operand keeps
/// alive.
template <class X>
auto context_for(const X& a) {
  return context_of(whole_of(a).grid(), least_default_workspace);
}

}  // namespace catrsm::detail
