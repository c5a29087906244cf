// The `main` of the test programs that run under MPI.
//
// Every rank runs every test. So a test should use CHECK and not REQUIRE, which would leave the test on one
// rank while the others wait for it.

#define DOCTEST_CONFIG_IMPLEMENT
#include <doctest/doctest.h>

#include <mpi.h>

int main(int argc, char** argv) {
  MPI_Init(&argc, &argv);
  int rank = 0;
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  doctest::Context context(argc, argv);
  // Rank 0 prints the whole report, and the others print only their failures.
  context.setOption("minimal", rank != 0);
  const int status = context.run();
  MPI_Finalize();
  return status;
}
