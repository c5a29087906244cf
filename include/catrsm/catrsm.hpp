#pragma once

// This header includes all the routines, and needs only Eigen and threads. <catrsm/mpi.hpp> adds the MPI
// backend, <catrsm/blas.hpp> adds kernels that call a BLAS, and <catrsm/interop/> has the headers for files
// and for ScaLAPACK's arrays.
//
// The comments in all the headers use these words:
//  - A *rank* is one process of a parallel program, or its number, as in MPI. The simulator's are threads.
//  - A call is *collective* over some ranks if all of them must make it.
//  - *Workspace* is the memory that a call takes on a rank, beyond the matrices that it is given.
//  - The *planner* chooses a call's algorithm, cube and block, by the costs of machine.hpp.
//  - The *guard* checks the residual of an answer that came from inverses, as docs/accuracy.md explains.
//  - *The paper* is Wicky, Solomonik and Hoefler, "Communication-Avoiding Parallel Algorithms for Solving
//    Triangular Systems of Linear Equations", IPDPS 2017, arXiv:1612.01855.

#include <catrsm/add.hpp>                // IWYU pragma: export
#include <catrsm/butterfly.hpp>          // IWYU pragma: export
#include <catrsm/collectives.hpp>        // IWYU pragma: export
#include <catrsm/communicator.hpp>       // IWYU pragma: export
#include <catrsm/copy.hpp>               // IWYU pragma: export
#include <catrsm/cube.hpp>               // IWYU pragma: export
#include <catrsm/determinant.hpp>        // IWYU pragma: export
#include <catrsm/diagonal.hpp>           // IWYU pragma: export
#include <catrsm/diagonal_matrices.hpp>  // IWYU pragma: export
#include <catrsm/dry.hpp>                // IWYU pragma: export
#include <catrsm/eigen.hpp>              // IWYU pragma: export
#include <catrsm/eigen_kernels.hpp>      // IWYU pragma: export
#include <catrsm/error.hpp>              // IWYU pragma: export
#include <catrsm/gemm.hpp>               // IWYU pragma: export
#include <catrsm/getrf.hpp>              // IWYU pragma: export
#include <catrsm/getri.hpp>              // IWYU pragma: export
#include <catrsm/getrs.hpp>              // IWYU pragma: export
#include <catrsm/grid.hpp>               // IWYU pragma: export
#include <catrsm/group.hpp>              // IWYU pragma: export
#include <catrsm/hegst.hpp>              // IWYU pragma: export
#include <catrsm/herk.hpp>               // IWYU pragma: export
#include <catrsm/index.hpp>              // IWYU pragma: export
#include <catrsm/kernels.hpp>            // IWYU pragma: export
#include <catrsm/layouts.hpp>            // IWYU pragma: export
#include <catrsm/least_squares.hpp>      // IWYU pragma: export
#include <catrsm/machine.hpp>            // IWYU pragma: export
#include <catrsm/matrix.hpp>             // IWYU pragma: export
#include <catrsm/matrix_view.hpp>        // IWYU pragma: export
#include <catrsm/mistakes.hpp>           // IWYU pragma: export
#include <catrsm/norm.hpp>               // IWYU pragma: export
#include <catrsm/norm_kind.hpp>          // IWYU pragma: export
#include <catrsm/options.hpp>            // IWYU pragma: export
#include <catrsm/packed_kernels.hpp>     // IWYU pragma: export
#include <catrsm/permutation.hpp>        // IWYU pragma: export
#include <catrsm/permute.hpp>            // IWYU pragma: export
#include <catrsm/potrf.hpp>              // IWYU pragma: export
#include <catrsm/potri.hpp>              // IWYU pragma: export
#include <catrsm/potrs.hpp>              // IWYU pragma: export
#include <catrsm/processor_grid.hpp>     // IWYU pragma: export
#include <catrsm/qr.hpp>                 // IWYU pragma: export
#include <catrsm/rcond.hpp>              // IWYU pragma: export
#include <catrsm/redistribute.hpp>       // IWYU pragma: export
#include <catrsm/report.hpp>             // IWYU pragma: export
#include <catrsm/scalar.hpp>             // IWYU pragma: export
#include <catrsm/serial.hpp>             // IWYU pragma: export
#include <catrsm/simulate.hpp>           // IWYU pragma: export
#include <catrsm/simulated.hpp>          // IWYU pragma: export
#include <catrsm/solver.hpp>             // IWYU pragma: export
#include <catrsm/timeline.hpp>           // IWYU pragma: export
#include <catrsm/triangle.hpp>           // IWYU pragma: export
#include <catrsm/trmm.hpp>               // IWYU pragma: export
#include <catrsm/trsm.hpp>               // IWYU pragma: export
#include <catrsm/trtri.hpp>              // IWYU pragma: export
#include <catrsm/verdict.hpp>            // IWYU pragma: export

#ifdef CATRSM_COMPILED
#include <catrsm/detail/compiled/instances.hpp>  // IWYU pragma: export
#endif
