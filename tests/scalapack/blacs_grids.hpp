#pragma once

// BLACS grids and systems of equations for the tests of the drop-in library.

#include "../../examples/support/blacs_array.hpp"
#include "../../examples/support/easy_matrix.hpp"

#include <boost/mpi/communicator.hpp>

#include <functional>
#include <vector>

namespace drop_in_test {
using namespace catrsm::examples;

// ScaLAPACK takes every argument by address, so the index 1 and the scalar 1 need names.
inline constexpr int first = 1;
inline constexpr double one = 1;

/// Makes a BLACS grid of the given ranks, which are listed column by column, and calls `test(comm,
/// context)` on them. The other ranks do not call it.
inline void on_grid(int rows, int cols, const std::vector<int>& ranks,
                    const std::function<void(MPI_Comm, int)>& test) {
  int context = 0;
  Cblacs_get(-1, 0, &context);
  Cblacs_gridmap(&context, ranks.data(), rows, rows, cols);
  const boost::mpi::communicator members = boost::mpi::communicator().split(context < 0 ? 1 : 0);
  if (context < 0) return;
  test(members, context);
  Cblacs_gridexit(context);
}

/// A well-conditioned n × n matrix A, right-hand sides B with k columns, and X, which starts as a copy of
/// B.
struct System {
  /// Puts a zero on the diagonal of A at the index `zero_at`, unless that is −1.
  System(MPI_Comm comm, int context, int n, int k, int block, int zero_at = -1)
      : a(comm, context, n, n, block,
          [=](int i, int j) { return i == j && i == zero_at ? 0 : easy_entry(n, i, j); }),
        b(comm, context, n, k, block, [](int i, int j) { return noise(i, j, 1); }),
        x(b) {}

  /// Calls pdtrsm on X. The options are BLAS's letters for side, triangle, transpose and diagonal.
  void solve(const char* options = "LLNN") {
    const int n = x.rows();
    const int k = x.cols();
    pdtrsm_(options, options + 1, options + 2, options + 3, &n, &k, &one, a.data(), &first, &first,
            a.descriptor(), x.data(), &first, &first, x.descriptor());
  }

  /// Calls pdtrtri on the lower triangle of A that starts at (offset, offset), and returns INFO.
  int invert(const char* diag, int offset = 0) {
    const int n = a.rows() - offset;
    const int start = offset + 1;
    int info = 99;
    pdtrtri_("L", diag, &n, a.data(), &start, &start, a.descriptor(), &info, 1, 1);
    return info;
  }

  /// Returns ‖A·X·v − B·v‖ / ‖B·v‖ for a fixed vector v, where A is read as `form` says.
  double residual(Form form = {'L'}) const {
    const Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(x.cols(), 1, 2);
    return (a.times(x.times(v), form) - b.times(v)).norm() / b.times(v).norm();
  }

  BlacsArray a;
  BlacsArray b;
  BlacsArray x;
};

}  // namespace drop_in_test
