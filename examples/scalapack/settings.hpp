#pragma once

// The environment variables: see docs/scalapack.md.

#include <catrsm/algorithms/options.hpp>

namespace catrsm::drop_in {

bool is_disabled();

bool is_logging();

/// A variable that makes no sense is reported on standard error, and leaves the default.
Options options_from_environment();

}  // namespace catrsm::drop_in
