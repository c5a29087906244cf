#pragma once

// The drop-in's settings, which come from the environment variables that docs/scalapack.md lists. Each is
// read once. A value that makes no sense is reported on standard error, and leaves the default.

#include "../support/library.hpp"

namespace catrsm::drop_in {

/// Returns whether CATRSM_DISABLE asks for every call to be handed on to ScaLAPACK.
bool is_disabled();

/// Returns whether CATRSM_LOG asks for a line about each call on standard error.
bool is_logging();

/// Returns whether the host's BLAS does the arithmetic. CATRSM_KERNELS may say. By default it does only if
/// catrsm's own kernels are not tuned for this processor.
bool uses_host_blas();

/// Returns the options that CATRSM_ALGORITHM, CATRSM_WORKSPACE_LIMIT and CATRSM_MACHINE set on this rank.
Options options_from_environment();

}  // namespace catrsm::drop_in
