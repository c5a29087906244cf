#pragma once

// Calls that skip the agreement on their arguments.
//
// The PBLAS check arguments on each rank alone, and ScaLAPACK calls them on just the ranks that hold the
// operands. A vote of the whole grid would slow its small calls, and would hang those that some ranks never
// make. So the drop-in library (examples/scalapack/) checks its arguments itself, and says so through its
// communicator.

#include <type_traits>

namespace catrsm::detail {

/// A communicator derives from this if its user may take over the checks of the arguments.
struct MayTrust {
  bool trusts_arguments;
};

/// How a call's arguments are known to be sound.
enum class ArgumentCheck {
  agreed_on,  ///< All the ranks of the grid have made the call, and have found the arguments sound.
  trusted     ///< A rank that holds none of the operands may not have made the call at all.
};

template <class Comm>
ArgumentCheck argument_check_on([[maybe_unused]] const Comm& comm) {
  if constexpr (std::is_base_of_v<MayTrust, Comm>) {
    if (comm.trusts_arguments) return ArgumentCheck::trusted;
  }
  return ArgumentCheck::agreed_on;
}

}  // namespace catrsm::detail
