#pragma once

// Asks MPI which ranks share a node.

#include <catrsm/detail/comm/mpi/errors.hpp>

#include <boost/mpi/communicator.hpp>
#include <mpi.h>

#include <vector>

namespace catrsm::detail {

/// Returns the lowest rank on each rank's node. Ranks count as one node if they can share memory. The call is
/// collective over `comm`.
inline std::vector<int> lowest_ranks_on_nodes(const boost::mpi::communicator& comm) {
  MPI_Comm created = MPI_COMM_NULL;
  check_mpi("MPI_Comm_split_type",
            MPI_Comm_split_type(comm, MPI_COMM_TYPE_SHARED, comm.rank(), MPI_INFO_NULL, &created));
  const boost::mpi::communicator my_node(created, boost::mpi::comm_take_ownership);
  std::vector<int> lowest(comm.size(), 0);
  if (my_node.size() == comm.size()) return lowest;

  int lowest_here = comm.rank();
  check_mpi("MPI_Bcast", MPI_Bcast(&lowest_here, 1, MPI_INT, 0, my_node));
  check_mpi("MPI_Allgather", MPI_Allgather(&lowest_here, 1, MPI_INT, lowest.data(), 1, MPI_INT, comm));
  return lowest;
}

}  // namespace catrsm::detail
