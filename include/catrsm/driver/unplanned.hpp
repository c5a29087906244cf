// The way into a call that needs no plan.
#pragma once

#include <catrsm/driver/arguments.hpp>
#include <catrsm/matrix/checks.hpp>
#include <catrsm/matrix/triangle.hpp>

namespace catrsm::detail {

template <class T, class G>
void check_operand(Agreement& agreement, const Argument<T, G>& a) {
  a.check(agreement);
  if (a.shape.kind != Shape::full) check_square(agreement, a.entries, a.name);
}

/// Settles the agreement, with a call's one operand in it. Returns its entries, unless this rank is outside
/// the grid.
template <class X>
std::optional<Distributed<EntryOf<X>>> agree_on(Agreement& agreement, const X& a) {
  const auto whole = whole_of(a);
  const Argument argument("A", whole, shape_of(a));
  check_operand(agreement, argument);
  if (!settle(agreement, whole.grid())) return {};
  return argument.entries.shaped(argument.shape);
}

/// It refers to the grid's own state, which the operand keeps alive.
template <class X>
auto network_for(const X& a) {
  return network_of(whole_of(a).grid(), least_default_workspace);
}

}  // namespace catrsm::detail
