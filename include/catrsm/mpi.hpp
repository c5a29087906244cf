#pragma once

// The library with its MPI backend. A program that includes this must link the target catrsm::mpi.

#include <catrsm/catrsm.hpp>            // IWYU pragma: export
#include <catrsm/mpi_collectives.hpp>   // IWYU pragma: export
#include <catrsm/mpi_communicator.hpp>  // IWYU pragma: export
