#pragma once

// Prepares the process, so that it can start under a memory limit without hanging or crashing.

namespace catrsm::cli {

/// Sets up the signals and the heap for any limits of `ulimit`. It must be the first call in `main`.
void finish_startup();

}  // namespace catrsm::cli
