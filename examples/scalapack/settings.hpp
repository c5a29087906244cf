#pragma once

// The drop-in's settings, which come from the environment variables that docs/scalapack.md lists. Each is
// read once. A value that makes no sense is reported on standard error, and leaves the default.

#include "../support/library.hpp"

namespace catrsm::drop_in {

/// Returns whether CATRSM_DISABLE asks for every call to be handed on to ScaLAPACK.
bool is_disabled();

/// Returns whether CATRSM_LOG asks for a line about each call on standard error.
bool is_logging();

/// Returns the options that CATRSM_ALGORITHM, CATRSM_WORKSPACE_LIMIT and CATRSM_MACHINE set on this rank.
Options options_from_environment();

}  // namespace catrsm::drop_in
