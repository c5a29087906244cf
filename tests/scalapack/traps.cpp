// Checks that arithmetic which the guard discards sets off no floating-point trap, on the caller's thread
// or on those of the BLAS. The test needs CATRSM_ALGORITHM=iterative and CATRSM_LOG=1, and a process whose
// BLAS has not yet started a thread.

#include "blacs_grids.hpp"

#include <dlfcn.h>
#include <doctest/doctest.h>
#include <unistd.h>

#include <cfenv>
#include <cstdio>
#include <functional>
#include <string>

namespace {
using namespace drop_in_test;

/// Runs `call`, and returns the first 1000 bytes that it writes to standard error.
std::string standard_error_of(const std::function<void()>& call) {
  std::FILE* const file = std::tmpfile();
  const int saved_stderr = dup(STDERR_FILENO);
  dup2(fileno(file), STDERR_FILENO);
  call();
  dup2(saved_stderr, STDERR_FILENO);
  close(saved_stderr);
  std::string text(1000, ' ');
  text.resize(pread(fileno(file), text.data(), text.size(), 0));
  std::fclose(file);
  return text;
}

TEST_CASE("inverses that overflow set off no trap and leave no flag, in a BLAS with threads" *
          doctest::test_suite("traps")) {
  auto* const set_threads = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  on_grid(2, 1, {0, 1}, [&](MPI_Comm comm, int context) {
    constexpr int n = 1024;
    constexpr int faults = FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO;
    std::feclearexcept(FE_ALL_EXCEPT);
    feenableexcept(faults);
    // The threads start here, and so inherit the traps.
    if (set_threads) set_threads(2);
    for (const int k : {1, 64, 256}) {
      BlacsArray a(comm, context, n, n, 32, [](int i, int j) { return i == j ? 1 : -1000; });
      BlacsArray x(comm, context, n, k, 32, [](int i, int) { return 1 - 1000 * i; });
      const std::string log = standard_error_of([&] {
        pdtrsm_("L", "L", "N", "N", &n, &k, &one, a.data(), &first, &first, a.descriptor(), x.data(), &first,
                &first, x.descriptor());
      });
      const bool has_overflowed = log.find("guard out_of_range") != std::string::npos;
      if (boost::mpi::communicator().rank() == 0 && k > 1) CHECK_MESSAGE(has_overflowed, log);
      CHECK((x.local().array() == 1).all());
    }
    CHECK(fedisableexcept(faults) == faults);
    CHECK(std::fetestexcept(faults) == 0);
  });
}

}  // namespace
