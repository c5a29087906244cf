// A user's program that needs both optional components of the package, catrsm::mpi and catrsm::blas.
// On one rank it computes 1 + 3 · 3 with the BLAS, and succeeds if that is 10.

#include <catrsm/blas.hpp>
#include <catrsm/mpi.hpp>

int main() try {
  const boost::mpi::environment mpi;
  const catrsm::Mpi world{MPI_COMM_WORLD};
  const double three = 3;
  double sum = world.size();
  const catrsm::Block<const double> factor{&three, 1, 1, 1};
  catrsm::BlasKernels{}.multiply_add(1.0, catrsm::Op::none, factor, catrsm::Op::none, factor,
                                     catrsm::Block<double>{&sum, 1, 1, 1});
  return sum == 10 ? 0 : 1;
} catch (const std::exception&) {
  return 1;
}
