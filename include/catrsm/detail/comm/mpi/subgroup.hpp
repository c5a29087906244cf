// A communicator for some of the ranks of another.
#pragma once

#include <catrsm/detail/comm/mpi/transfer.hpp>

#include <boost/mpi/communicator.hpp>
#include <boost/mpi/group.hpp>
#include <mpi.h>

#include <vector>

namespace catrsm::detail {

/// The communicator of these ranks of `parent`, in this order. It is collective over those ranks alone. Some
/// MPIs make it by messages on `parent`, so no other message there may have `tag`.
inline boost::mpi::communicator communicator_of(const boost::mpi::communicator& parent,
                                                const std::vector<int>& ranks, int tag) {
  MPI_Group chosen = MPI_GROUP_NULL;
  check_mpi("MPI_Group_incl",
            MPI_Group_incl(parent.group(), static_cast<int>(ranks.size()), ranks.data(), &chosen));
  const boost::mpi::group members(chosen, true);
  MPI_Comm made = MPI_COMM_NULL;
  check_mpi("MPI_Comm_create_group", MPI_Comm_create_group(parent, members, tag, &made));
  MPI_Comm_set_errhandler(made, MPI_ERRORS_RETURN);
  return {made, boost::mpi::comm_take_ownership};
}

}  // namespace catrsm::detail
