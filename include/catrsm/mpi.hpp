#pragma once

// The MPI backend. Link catrsm::mpi.

#include <catrsm/catrsm.hpp>
#include <catrsm/comm/mpi.hpp>
#include <catrsm/comm/mpi_collectives.hpp>
