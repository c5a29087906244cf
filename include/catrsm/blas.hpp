#pragma once

// The BLAS kernels. Link catrsm::blas.

#include <catrsm/catrsm.hpp>
#include <catrsm/kernels/blas_kernels.hpp>
