// Tests the drop-in library in the cases that ScaLAPACK's own testers leave out, and the headers' views of
// ScaLAPACK's arrays. The program is linked with the drop-in library ahead of ScaLAPACK.

#include "../support/families.hpp"
#include "../support/thrown.hpp"
#include "blacs_grids.hpp"

#include <catrsm/catrsm.hpp>
#include <catrsm/interop/scalapack.hpp>

#include <dlfcn.h>
#include <doctest/doctest.h>

#include <array>
#include <functional>
#include <tuple>
#include <vector>

namespace {
using namespace drop_in_test;

/// Returns the number that a new communicator gets. Open MPI gives it the lowest free one, so the result
/// rises if a communicator has leaked.
int next_communicator_number() {
  return MPI_Comm_c2f(boost::mpi::communicator(MPI_COMM_WORLD, boost::mpi::comm_duplicate));
}

TEST_CASE("linking ahead of ScaLAPACK replaces its routines") {
  CHECK(dlsym(RTLD_DEFAULT, "pdtrsm_") == dlsym(RTLD_DEFAULT, "catrsm_pdtrsm_"));
}

TEST_CASE("pdtrsm works on any map of ranks to a grid, and when a context's number is reused") {
  for (int round = 0; round < 2; ++round) {
    const int before = next_communicator_number();
    const auto solves = [](MPI_Comm comm, int context) {
      for (const int k : {1, 70}) {  // With one column, most ranks have a leading dimension of 1.
        System system(comm, context, 300, k, 7);
        system.solve("lutn");
        CHECK(system.residual({'U', 'T'}) < 1e-14);
      }
    };
    on_grid(2, 3, {0, 1, 2, 3, 4, 5}, solves);
    on_grid(2, 3, {0, 3, 1, 4, 2, 5}, solves);
    on_grid(3, 2, {5, 2, 0, 1, 4, 3}, solves);
    on_grid(2, 2, {4, 1, 5, 2}, solves);
    on_grid(1, 1, {3}, solves);
    CHECK(next_communicator_number() == before);
  }
}

TEST_CASE("pdtrsm is right on either side when the BLAS has threads") {
  auto* const set_threads = reinterpret_cast<void (*)(int)>(dlsym(RTLD_DEFAULT, "openblas_set_num_threads"));
  on_grid(1, 1, {0}, [&](MPI_Comm comm, int context) {
    if (set_threads) set_threads(2);
    for (const char* options : {"LLNN", "LUTU", "RLTN", "RUNN"}) {
      System system(comm, context, 150, 150, 32);
      system.solve(options);
      const Form form{options[1], options[2], options[3]};
      const Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(150, 1, 2);
      const Eigen::VectorXd found = options[0] == 'L' ? system.a.times(system.x.times(v), form)
                                                      : system.x.times(system.a.times(v, form));
      CHECK((found - system.b.times(v)).norm() < 1e-14 * found.norm());
    }
    if (set_threads) set_threads(1);
  });
}

TEST_CASE("a singular matrix gives infinities or NaN in pdtrsm, and a positive INFO in pdtrtri") {
  on_grid(2, 3, {0, 1, 2, 3, 4, 5}, [](MPI_Comm comm, int context) {
    System system(comm, context, 200, 30, 8, 117);
    const Eigen::MatrixXd before = system.a.local();
    system.solve();
    const Eigen::VectorXd sums = system.x.times(Eigen::VectorXd::Ones(30));
    CHECK((sums.head(117).allFinite() && !std::isfinite(sums[117])));
    CHECK(system.invert("N") == 118);
    CHECK(system.invert("N", 3) == 115);
    CHECK(system.a.local() == before);
    CHECK(system.invert("U") == 0);
  });
}

TEST_CASE("pdpotrf, pdpotri, pdpotrs and pdsygst return the same INFO as ScaLAPACK's") {
  on_grid(2, 3, {0, 1, 2, 3, 4, 5}, [](MPI_Comm comm, int context) {
    constexpr int n = 200;
    constexpr int k = 30;
    System system(comm, context, n, k, 8, 117);
    BlacsArray &a = system.a, &x = system.x;
    const auto info_of = [&](CholeskyRoutine* routine, const char* uplo) {
      BlacsArray copy = a;
      int info = 99;
      routine(uplo, &n, copy.data(), &first, &first, copy.descriptor(), &info, 1);
      return info;
    };
    CHECK((info_of(pdpotrf_, "L") == 118 && info_of(pdpotrf_, "u") == 118 && info_of(pdpotri_, "L") == 118));
    CHECK((info_of(pdpotrf_, "?") == -1 && info_of(pdpotri_, "?") == -1));

    // As in ScaLAPACK, pdpotrs and pdsygst do not look for a zero on the diagonal.
    int info = 99;
    pdpotrs_("L", &n, &k, a.data(), &first, &first, a.descriptor(), x.data(), &first, &first, x.descriptor(),
             &info, 1);
    CHECK((info == 0 && !x.times(Eigen::VectorXd::Ones(k)).allFinite()));
    for (const int type : {1, 2, 4}) {
      BlacsArray reduced = a;
      double scale = 0;
      pdsygst_(&type, "L", &n, reduced.data(), &first, &first, reduced.descriptor(), a.data(), &first, &first,
               a.descriptor(), &scale, &info, 1);
      CHECK((info == (type == 4 ? -1 : 0) && scale == 1));
    }
  });
}

TEST_CASE("a bad argument to pdtrtri is reported in INFO by ScaLAPACK") {
  on_grid(1, 2, {0, 1},
          [](MPI_Comm comm, int context) { CHECK(System(comm, context, 9, 1, 2).invert("?") == -2); });
}

TEST_CASE("one array may hold several operands, and an empty operand may start outside its array") {
  on_grid(3, 2, {0, 1, 2, 3, 4, 5}, [](MPI_Comm comm, int context) {
    constexpr int n = 40;
    constexpr int none = 0;
    constexpr int second = n + 1;
    constexpr int far = 1000;
    BlacsArray a(comm, context, n, 2 * n, 3, [](int i, int j) { return easy_entry(n, i, j % n); });
    pdgemm_("N", "N", &n, &n, &none, &one, a.data(), &far, &far, a.descriptor(), a.data(), &far, &far,
            a.descriptor(), &one, a.data(), &first, &first, a.descriptor());
    Eigen::VectorXd v = Eigen::VectorXd::Zero(2L * n);
    v.tail(n).setOnes();
    const Eigen::VectorXd wanted = a.times(v);
    pdtrsm_("L", "L", "N", "N", &n, &n, &one, a.data(), &first, &first, a.descriptor(), a.data(), &first,
            &second, a.descriptor());
    v << a.times(v), Eigen::VectorXd::Zero(n);
    CHECK((a.times(v, {'L'}) - wanted).norm() < 1e-13);
  });
}

TEST_CASE("a call that needs no other rank waits for none, even as the first call on its context") {
  on_grid(2, 2, {0, 1, 2, 3}, [](MPI_Comm comm, int context) {
    constexpr int none = 0;
    constexpr int block = 300;
    constexpr int second = block + 1;
    constexpr double zero = 0;
    System system(comm, context, 2 * block, 2 * block, block);
    BlacsArray &a = system.a, &x = system.x;
    const auto solve = [&](int m, int n, const double& alpha) {
      pdtrsm_("L", "L", "N", "N", &m, &n, &alpha, a.data(), &second, &second, a.descriptor(), x.data(),
              &second, &second, x.descriptor());
    };
    const auto multiply = [&](int depth, const double& alpha, const double& beta) {
      pdgemm_("N", "N", &block, &block, &depth, &alpha, a.data(), &second, &second, a.descriptor(),
              system.b.data(), &second, &second, x.descriptor(), &beta, x.data(), &second, &second,
              x.descriptor());
    };
    // Rank 3 holds the last block of each matrix. It alone makes these calls, so a collective would hang.
    if (boost::mpi::communicator().rank() == 3) {
      solve(none, block, one);
      solve(block, none, one);
      multiply(none, one, 2);
      multiply(block, zero, 2);
      CHECK(x.local() == 4 * system.b.local());
      solve(block, block, 0.25);
      pdtrmm_("L", "L", "N", "N", &block, &block, &one, a.data(), &second, &second, a.descriptor(), x.data(),
              &second, &second, x.descriptor());
      CHECK(x.local().isApprox(system.b.local(), 1e-14));
      solve(block, block, zero);
      CHECK(x.local().isZero(0));
      multiply(block, one, zero);
      CHECK(x.local().isApprox(a.local().lazyProduct(system.b.local()), 1e-14));
      x.local() = system.b.local();
    }
    system.solve();
    CHECK(system.residual() < 1e-14);
  });
}

TEST_CASE("a call whose operands lie in one row or column of the grid waits for no other rank") {
  constexpr int block = 200;
  constexpr int length = 5 * block;
  constexpr int second = block + 1;
  constexpr double zero = 0;
  // Process column 1 and process row 1 take turns to call alone. Each round ends with a solve on the whole
  // grid, so the second round starts with a communicator for that grid already made.
  on_grid(2, 3, {0, 3, 1, 4, 2, 5}, [&](MPI_Comm comm, int context) {
    const int me = boost::mpi::communicator().rank();
    System system(comm, context, length, length, block);
    BlacsArray &a = system.a, &b = system.b, &x = system.x;
    BlacsArray c = x;
    // Returns the four arguments by which ScaLAPACK names the submatrix that starts at (row, col).
    const auto at = [](BlacsArray& array, const int& row, const int& col) {
      return std::tuple{array.data(), &row, &col, array.descriptor()};
    };
    const auto call = [](auto routine, auto... arguments) {
      std::apply(routine, std::tuple_cat(arguments...));
    };
    for (int round = 0; round < 2; ++round) {
      x = b;
      if (me % 3 == 1) {
        const auto options = std::tuple{"R", "U", "N", "N", &length, &block, &one};
        call(pdtrsm_, options, at(a, second, second), at(x, first, second));
        CHECK(!x.local().isApprox(b.local()));
        call(pdtrmm_, options, at(a, second, second), at(x, first, second));
        call(pdgemm_, std::tuple{"T", "N", &block, &block, &length, &one}, at(b, first, second),
             at(b, first, second), std::tuple{&zero}, at(c, first, second));
        const Eigen::MatrixXd product = c.local();
        call(pdsyrk_, std::tuple{"U", "T", &block, &length, &one}, at(b, first, second), std::tuple{&zero},
             at(c, first, second));
        CHECK(c.local().isApprox(product, 1e-13));
      }
      if (me / 3 == 1) {
        const auto options = std::tuple{"L", "L", "T", "N", &block, &length, &one};
        call(pdtrsm_, options, at(a, second, second), at(x, second, first));
        CHECK(!x.local().isApprox(b.local()));
        call(pdtrmm_, options, at(a, second, second), at(x, second, first));
      }
      CHECK(x.local().isApprox(b.local(), 1e-13));
      system.solve();
      CHECK(system.residual() < 1e-14);
    }
  });
}

TEST_CASE("accuracy: a solve meets both bounds wherever substitution does") {
  on_grid(2, 2, {0, 1, 2, 3}, [](MPI_Comm comm, int context) {
    const auto grid = catrsm::blacs_grid(context);
    const auto check = [&](const support::LinearSystem& given, int block) {
      const int n = static_cast<int>(given.a.rows());
      const int k = static_cast<int>(given.b.cols());
      System system(comm, context, n, k, block);
      system.a = BlacsArray(comm, context, n, n, block, given.a);
      system.x = BlacsArray(comm, context, n, k, block, given.b);
      system.solve();
      const Eigen::MatrixXd x =
          catrsm::gather(catrsm::scalapack_view(grid, system.x.data(), system.x.descriptor()));
      if (x.size() == 0) return;
      const support::Judge judge(given.a, given.b);
      CHECK((!judge.promised().empty() && judge.worst(x).hold()));
    };
    support::Dice dice(1);
    std::vector<support::Family> families = support::families(192);
    families.push_back({"a graded corner of 1024", support::graded_corner(1024)});
    for (const support::Family& family : families) {
      CAPTURE(family.name);
      const support::LinearSystem plain{family.a, support::right_hand_sides(family)};
      check(plain, 16);
      check(plain.scaled(dice, 100), 16);
    }
  });
}

TEST_CASE("scalapack_view uses the array in place, with a descriptor of 9 or of 11 entries") {
  on_grid(2, 2, {4, 1, 5, 2}, [](MPI_Comm comm, int context) {
    BlacsArray a(comm, context, 30, 20, 4, [](int i, int j) { return 100 * i + j; });
    const auto grid = catrsm::blacs_grid(context);
    std::array long_descriptor{2, context, 30, 20, 4, 4, 4, 4, 0, 0, a.descriptor()[8]};
    CHECK(&catrsm::scalapack_view(grid, a.data(), a.descriptor()).local(0, 0) == a.data());
    for (const int* descriptor : {a.descriptor(), long_descriptor.data()}) {
      const Eigen::MatrixXd submatrix =
          catrsm::gather(catrsm::scalapack_view(grid, 11, 6, a.data(), 3, 8, descriptor));
      for (Eigen::Index j = 0; j < submatrix.cols(); ++j)
        CHECK(submatrix.col(j) == Eigen::VectorXd::LinSpaced(11, 207, 1207) +
                                      Eigen::VectorXd::Constant(11, static_cast<double>(j)));
      CHECK(submatrix.cols() == (grid.my_row() + grid.my_col() == 0 ? 6 : 0));
    }
    // A source process row of −1 means that every process row holds a copy.
    long_descriptor[8] = -1;
    CHECK(support::throws<catrsm::InvalidArgument>("replicated", [&] {
      catrsm::gather(catrsm::scalapack_view(grid, a.data(), long_descriptor.data()));
    }));
  });
}

TEST_CASE("scalapack_view refuses a descriptor whose context arranges the ranks differently") {
  int by_rows = 0;
  int by_columns = 0;
  int tall = 0;
  int twin = 0;
  for (const auto& [context, order, rows] :
       {std::tuple{&by_rows, "R", 2}, {&by_columns, "C", 2}, {&tall, "R", 6}, {&twin, "R", 2}}) {
    Cblacs_get(-1, 0, context);
    Cblacs_gridinit(context, order, rows, 6 / rows);
  }
  BlacsArray a(MPI_COMM_WORLD, by_rows, 12, 12, 2, [](int, int) { return 1; });
  const auto norm_on = [&](const auto& grid) {
    return catrsm::norm(catrsm::scalapack_view(grid, a.data(), a.descriptor()));
  };
  for (const int other : {by_columns, tall})
    CHECK(support::throws<catrsm::InvalidArgument>("another BLACS context",
                                                   [&] { norm_on(catrsm::blacs_grid(other)); }));
  CHECK(norm_on(catrsm::blacs_grid(twin)) == 12);
  CHECK(norm_on(catrsm::Grid{catrsm::Mpi{MPI_COMM_WORLD}, 2, 3}) == 12);

  // A Grid stays usable after the BLACS context that it came from has been freed.
  const auto outliving = catrsm::blacs_grid(by_rows);
  for (const int context : {by_rows, by_columns, tall, twin}) Cblacs_gridexit(context);
  CHECK(norm_on(outliving) == 12);
}

TEST_CASE("views on two grids of one context may meet in a call, and the grids leak no communicator") {
  const int before = next_communicator_number();
  on_grid(3, 2, {0, 1, 2, 3, 4, 5}, [](MPI_Comm comm, int context) {
    System system(comm, context, 20, 20, 3);
    const auto view_of = [&](BlacsArray& a) {
      return catrsm::scalapack_view(catrsm::blacs_grid(context), a.data(), a.descriptor());
    };
    catrsm::redistribute(view_of(system.a), view_of(system.x));
    CHECK(system.x.local() == system.a.local());
  });
  CHECK(next_communicator_number() == before);
}

// MPI_Finalize releases the library's state for this grid. A failure there shows in the exit status.
TEST_CASE("a BLACS grid may be left open until MPI_Finalize") {
  int context = 0;
  Cblacs_get(-1, 0, &context);
  Cblacs_gridinit(&context, "Col", 3, 2);
  System system(MPI_COMM_WORLD, context, 400, 50, 16);
  system.solve();
  CHECK(system.residual() < 1e-14);
}

}  // namespace
