#pragma once

// Makes an MPI communicator for some of the ranks of another, without the help of the remaining ranks.

#include <catrsm/detail/comm/mpi/errors.hpp>
#include <catrsm/detail/core/precondition.hpp>

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/group.hpp>
#include <mpi.h>

#include <vector>

namespace catrsm::detail {

/// Returns a communicator of these `ranks` of `parent`, in this order. The call is collective over those
/// ranks alone. Some MPIs make the communicator by messages on `parent`, so no other message there may have
/// `tag`. Throws MpiError if MPI fails.
inline boost::mpi::communicator communicator_of(const boost::mpi::communicator& parent,
                                                const std::vector<int>& ranks, int tag) {
  CATRSM_EXPECTS(!ranks.empty());
  MPI_Group group = MPI_GROUP_NULL;
  check_mpi("MPI_Group_incl",
            MPI_Group_incl(parent.group(), static_cast<int>(ranks.size()), ranks.data(), &group));
  const boost::mpi::group owned_group(group, /*adopt=*/true);

  MPI_Comm created = MPI_COMM_NULL;
  check_mpi("MPI_Comm_create_group", MPI_Comm_create_group(parent, owned_group, tag, &created));
  MPI_Comm_set_errhandler(created, MPI_ERRORS_RETURN);
  return {created, boost::mpi::comm_take_ownership};
}

}  // namespace catrsm::detail
