// Solves a system with the Hilbert matrix to 100 digits, in MPFR's numbers:
//
//   build/examples/tutorial/hilbert                      on four simulated ranks
//   mpirun -np 4 build/examples/tutorial/hilbert --mpi   under MPI
//
// The matrix has the entries 1/(i + j + 1). Its condition number grows by about 1.5 digits with each row, so
// doubles lose all their digits at an order of about 13.

#include <catrsm/catrsm.hpp>
#include <catrsm/interop/boost_mpfr.hpp>
#include <catrsm/mpi.hpp>

#include <exception>
#include <iostream>
#include <string_view>

using catrsm::Index;
using Real = boost::multiprecision::mpfr_float;

namespace {

constexpr Index order = 120;
constexpr int wanted_digits = 100;
/// The condition number is about 10¹⁸², so about 180 digits are lost.
constexpr int working_digits = 290;

/// Solves H·x = b for a known x, and returns the number of right digits on every rank.
template <catrsm::Communicator World>
int right_digits(const World& world) {
  const catrsm::Grid grid{world};
  auto h = catrsm::generate(grid, order, order, [](Index i, Index j) { return Real(1) / (i + j + 1); });
  const auto ones = catrsm::generate(grid, order, 1, [](Index, Index) { return Real(1); });
  auto x = catrsm::zeros_like(ones);
  catrsm::gemm(h, ones, x);

  // These calls are the same as for doubles. Their large products go through the kernels for doubles, too.
  catrsm::potrf(catrsm::lower(h));
  catrsm::potrs(catrsm::lower(h), x);

  catrsm::add(-1, ones, 1, x);
  const Real error = catrsm::norm(x, catrsm::Norm::largest);
  const int digits = static_cast<int>(Real(-log10(error)));
  if (world.rank() == 0) std::cout << "On " << world.size() << " ranks, " << digits << " digits are right.\n";
  return digits;
}

}  // namespace

int main(int argc, char** argv) try {
  // New numbers get this precision. It is set before any simulated rank starts, since they all share it.
  Real::default_precision(working_digits);

  int digits = 0;
  if (argc > 1 && std::string_view(argv[1]) == "--mpi") {
    const boost::mpi::environment mpi;
    digits = right_digits(catrsm::Mpi{MPI_COMM_WORLD});
  } else {
    catrsm::simulate(4, [&](const auto& world) {
      const int found = right_digits(world);
      if (world.rank() == 0) digits = found;
    });
  }
  return digits >= wanted_digits ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
