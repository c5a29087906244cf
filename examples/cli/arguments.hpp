#pragma once

// Parses the command line.

#include "commands.hpp"

namespace catrsm::cli {

/// Returns the command that the arguments ask for. If they are wrong, it throws an exception whose message
/// names the argument at fault.
Command parse_arguments(const Processes& processes, int argc, const char* const* argv);

}  // namespace catrsm::cli
