#pragma once

// Prepares the process, so that it can start under a memory limit without hanging or crashing.

namespace catrsm::cli {

/// Undoes the precautions that were taken while libraries loaded, and leaves the BLAS with one thread,
/// since the ranks use the cores. It must be the first call in `main`.
void finish_startup();

}  // namespace catrsm::cli
