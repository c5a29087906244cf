#pragma once

// The BLAS kernels. Link catrsm::blas.

#include <catrsm/blas_kernels.hpp>  // IWYU pragma: export
#include <catrsm/catrsm.hpp>        // IWYU pragma: export
