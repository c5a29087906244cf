#pragma once

// The library's access to the private members of its public classes.
//
// Each such class names Access as a friend. That keeps internal types out of what users can call, without a
// list of every internal function that needs them.

#include <utility>

namespace catrsm::detail {

struct Access {
  /// Returns the state that all copies of an object, such as a Grid, have in common.
  static const auto& state(const auto& object) { return *object.state_; }

  /// Returns the internal description of a view's entries and of how they are distributed.
  static const auto& entries(const auto& view) { return view.entries_; }

  /// Returns what was wrong with the way that a view was made, if anything. Making a view is not collective,
  /// so the error is kept until a collective call can throw it on every rank.
  static const auto& fault(const auto& view) { return view.fault_; }

  /// Calls a private constructor.
  template <class Class, class... Arguments>
  static Class make(Arguments&&... arguments) {
    return Class(std::forward<Arguments>(arguments)...);
  }
};

}  // namespace catrsm::detail
