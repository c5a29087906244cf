#pragma once

// The integer type in which matrices are measured and indexed.

#include <cstdint>

namespace catrsm {

/// A size, an offset or a position in a matrix. Positions count from 0. Ranks are `int`, as in MPI.
using Index = std::int64_t;

}  // namespace catrsm
