#include "connection.hpp"

#include "settings.hpp"

#include <utility>

namespace catrsm::drop_in {
namespace {

int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

/// Returns MPI's largest tag. It is free for our use, since the BLACS count their tags up from 0, and start
/// again before they reach it.
int largest_tag() {
  int* tag = nullptr;
  int is_known = 0;
  MPI_Comm_get_attr(MPI_COMM_WORLD, MPI_TAG_UB, static_cast<void*>(&tag), &is_known);
  return *tag;
}

/// Returns a communicator for one row or column of the grid. Only its own ranks take part in making it.
Mpi mpi_for_line(MPI_Comm grid, const std::vector<int>& ranks) {
  return Mpi(detail::communicator_of({grid, boost::mpi::comm_attach}, ranks, largest_tag()));
}

}  // namespace

Connection::Connection(MPI_Comm grid, std::vector<int> ranks)
    : grid_(grid),
      ranks_(std::move(ranks)),
      is_whole_grid_(std::ssize(ranks_) == size_of(grid)),
      mpi_(is_whole_grid_ ? Mpi(grid) : mpi_for_line(grid, ranks_)) {
  if (mpi_.rank() == 0) options_ = options_from_environment();
  Butterfly{}.broadcast(mpi_, Group(mpi_), 0, std::as_writable_bytes(std::span(&options_, 1)));
}

}  // namespace catrsm::drop_in
