#pragma once

#include "../support/library.hpp"

// The environment variables: see docs/scalapack.md.

namespace catrsm::drop_in {

bool is_disabled();

bool is_logging();

/// A variable that makes no sense is reported on standard error, and leaves the default.
Options options_from_environment();

}  // namespace catrsm::drop_in
