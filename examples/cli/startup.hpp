#pragma once

namespace catrsm::cli {

/// Must come first in main. It leaves BLAS with one thread, since the ranks use the cores.
void finish_startup();

}  // namespace catrsm::cli
