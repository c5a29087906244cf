#pragma once

// The MPI backend. Link catrsm::mpi.

#include <catrsm/catrsm.hpp>            // IWYU pragma: export
#include <catrsm/mpi_collectives.hpp>   // IWYU pragma: export
#include <catrsm/mpi_communicator.hpp>  // IWYU pragma: export
