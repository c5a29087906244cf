#pragma once

// The library with kernels that call a BLAS. A program that includes this must link the target catrsm::blas.

#include <catrsm/blas_kernels.hpp>  // IWYU pragma: export
#include <catrsm/catrsm.hpp>        // IWYU pragma: export
