#pragma once

#include <utility>

namespace catrsm::detail {

/// The library's way in to the private parts of its public classes.
struct Access {
  static const auto& state(const auto& object) { return *object.state_; }
  static const auto& entries(const auto& view) { return view.entries_; }
  static const auto& fault(const auto& view) { return view.fault_; }

  template <class Class, class... Parts>
  static Class make(Parts&&... parts) {
    return Class(std::forward<Parts>(parts)...);
  }
};

}  // namespace catrsm::detail
