// MPI_Comm_free is collective, so all ranks must free their communicators in the same order. This program
// checks that the drop-in library and MpiCollectives do so, even if the ranks' handles sort differently. It
// labels each new communicator with a digit, records the labels as they are freed, and compares the
// records.

#include "blacs_grids.hpp"

#include <catrsm/mpi.hpp>

#include <mpi.h>

#include <array>
#include <cstdio>
#include <map>
#include <vector>

namespace {
using namespace drop_in_test;

int label_for_new_communicators = 0;  ///< While this is 0, new communicators get no label.
std::map<MPI_Comm, int> labels;
long labels_freed = 0;  ///< Its decimal digits are the labels of the freed communicators, in order.
bool orders_agree = false;

void watch(MPI_Comm made) {
  if (label_for_new_communicators != 0) labels[made] = label_for_new_communicators;
}

/// Compares the two ranks' records. MPI_Finalize calls this when it deletes an attribute. It deletes them
/// in the reverse of the order in which they were set, so this runs after the library's own clean-up.
int compare_orders(MPI_Comm /*comm*/, int /*key*/, void* /*value*/, void* /*state*/) {
  std::array<long, 2> orders{};
  MPI_Allgather(&labels_freed, 1, MPI_LONG, orders.data(), 1, MPI_LONG, MPI_COMM_WORLD);
  std::printf("The two ranks freed their communicators in the orders %ld and %ld.\n", orders[0], orders[1]);
  orders_agree = orders[0] == orders[1] && labels.empty() && labels_freed > 0;
  return MPI_SUCCESS;
}

/// Returns the results of two calls of `make()`. Rank 0 alone frees some communicators between the calls,
/// so on that rank the second call gets lower handles than the first.
auto made_with_handles_out_of_order(const auto& make) {
  std::vector<MPI_Comm> placeholders(boost::mpi::communicator().rank() == 0 ? 8 : 0);
  for (MPI_Comm& placeholder : placeholders) MPI_Comm_dup(MPI_COMM_SELF, &placeholder);
  const auto made_first = make();
  for (MPI_Comm& placeholder : placeholders) MPI_Comm_free(&placeholder);
  return std::array{made_first, make()};
}

/// Has MpiCollectives make the communicators with labels 1 and 2, and free them when it is destroyed.
void use_and_free_collectives() {
  const catrsm::MpiCollectives collectives;
  const auto worlds = made_with_handles_out_of_order([] { return catrsm::Mpi{MPI_COMM_WORLD}; });
  for (const catrsm::Mpi& world : worlds) {
    ++label_for_new_communicators;
    double term = 1;
    collectives.allreduce(world, catrsm::Group(world), std::span(&term, 1));
  }
  label_for_new_communicators = 0;
}

/// Has the drop-in library make the communicators with labels 3 and 4, which it frees in MPI_Finalize.
void leave_grids_open() {
  const auto contexts = made_with_handles_out_of_order([] {
    int context = 0;
    Cblacs_get(-1, 0, &context);
    Cblacs_gridinit(&context, "R", 1, 2);
    return context;
  });
  label_for_new_communicators = 3;
  for (const int context : contexts) {
    System(MPI_COMM_WORLD, context, 8, 8, 2).solve();
    ++label_for_new_communicators;
  }
  label_for_new_communicators = 0;
}

}  // namespace

// These take the place of MPI's own, through its profiling interface.
// NOLINTBEGIN(readability-identifier-naming)
extern "C" int MPI_Comm_dup(MPI_Comm comm, MPI_Comm* made) {
  const int code = PMPI_Comm_dup(comm, made);
  watch(*made);
  return code;
}

extern "C" int MPI_Comm_create_group(MPI_Comm comm, MPI_Group group, int tag, MPI_Comm* made) {
  const int code = PMPI_Comm_create_group(comm, group, tag, made);
  watch(*made);
  return code;
}

extern "C" int MPI_Comm_free(MPI_Comm* comm) {
  if (const auto watched = labels.extract(*comm)) labels_freed = 10 * labels_freed + watched.mapped();
  return PMPI_Comm_free(comm);
}
// NOLINTEND(readability-identifier-naming)

int main(int argc, char** argv) {  // NOLINT(bugprone-exception-escape): an exception should fail the test.
  MPI_Init(&argc, &argv);
  int key = MPI_KEYVAL_INVALID;
  MPI_Comm_create_keyval(MPI_COMM_NULL_COPY_FN, compare_orders, &key, nullptr);
  MPI_Comm_set_attr(MPI_COMM_SELF, key, nullptr);
  leave_grids_open();
  use_and_free_collectives();
  MPI_Finalize();
  return orders_agree ? 0 : 1;
}
