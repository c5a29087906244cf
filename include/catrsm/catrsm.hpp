#pragma once

// The library, on Eigen and threads alone. <catrsm/mpi.hpp> adds real ranks, and <catrsm/blas.hpp> BLAS.

#include <catrsm/add.hpp>
#include <catrsm/comm/butterfly.hpp>
#include <catrsm/comm/serial.hpp>
#include <catrsm/comm/simulate.hpp>
#include <catrsm/copy.hpp>
#include <catrsm/core/dry.hpp>
#include <catrsm/diagonal.hpp>
#include <catrsm/gemm.hpp>
#include <catrsm/hegst.hpp>
#include <catrsm/herk.hpp>
#include <catrsm/matrix/eigen.hpp>
#include <catrsm/matrix/matrix.hpp>
#include <catrsm/matrix/redistribute.hpp>
#include <catrsm/mistakes.hpp>
#include <catrsm/norm.hpp>
#include <catrsm/potrf.hpp>
#include <catrsm/potri.hpp>
#include <catrsm/potrs.hpp>
#include <catrsm/rcond.hpp>
#include <catrsm/solver.hpp>
#include <catrsm/trmm.hpp>
#include <catrsm/trsm.hpp>
#include <catrsm/trtri.hpp>
