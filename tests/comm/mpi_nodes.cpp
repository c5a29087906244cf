// Checks that an Mpi finds out which ranks share a node. The tests run on six ranks of one machine, so they
// replace MPI's function that tells.

#include "../support/thrown.hpp"
#include "../support/world.hpp"

#include <vector>

namespace {
/// This has the node of each rank of MPI_COMM_WORLD. If it is empty, MPI tells the truth.
std::vector<int> pretended_nodes;
}  // namespace

// NOLINTNEXTLINE(readability-inconsistent-declaration-parameter-name): the names differ between MPIs.
extern "C" int MPI_Comm_split_type(MPI_Comm comm, int type, int key, MPI_Info info, MPI_Comm* made) {
  if (pretended_nodes.empty()) return PMPI_Comm_split_type(comm, type, key, info, made);
  return MPI_Comm_split(comm, pretended_nodes.at(boost::mpi::communicator().rank()), key, made);
}

namespace {
using namespace support;

std::vector<int> nodes_of(const Mpi& world) {
  std::vector<int> nodes(world.size());
  for (int rank = 0; rank < world.size(); ++rank) nodes[rank] = world.node_of(rank);
  return nodes;
}

TEST_CASE("an Mpi names each node by its lowest rank, for any placement" * doctest::test_suite("MPI")) {
  const boost::mpi::communicator all;
  CHECK(nodes_of(Mpi(all)) == std::vector<int>(6, 0));
  CHECK(throws<InvalidArgument>("no rank 6", [&] { Mpi(all).node_of(6); }));

  pretended_nodes = {9, 4, 9, 0, 4, 9};
  CHECK(nodes_of(Mpi(all)) == std::vector{0, 1, 0, 3, 1, 0});
  const boost::mpi::communicator reversed = all.split(0, -all.rank());
  CHECK(nodes_of(Mpi(reversed)) == std::vector{0, 1, 2, 0, 1, 0});
  pretended_nodes.clear();
}

}  // namespace
