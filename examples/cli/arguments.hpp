#pragma once

#include "commands.hpp"

namespace catrsm::cli {

/// Throws an exception whose message names the argument at fault.
Command parse_arguments(const Processes& processes, int argc, const char* const* argv);

}  // namespace catrsm::cli
