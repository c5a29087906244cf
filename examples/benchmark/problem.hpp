#pragma once

#include "../support/blacs_array.hpp"
#include "../support/easy_matrix.hpp"

#include <string>

namespace catrsm::examples {

struct Specification {
  std::string routine;  ///< trsm, trmm, gemm, trtri, getrf or potrf
  int n = 0;
  int k = 0;
  std::string kind = "LLNN";  ///< side, triangle, transpose and diagonal
};

/// One call on the easy matrix, which can be made again and again, and checked.
class Problem {
 public:
  Problem(const Specification& what, int context, int block)
      : what_(what),
        left_(what.kind[0] == 'L'),
        form_{what.kind[1], what.kind[2], what.kind[3]},
        a_(MPI_COMM_WORLD, context, what.n, what.n, block,
           [&](int i, int j) { return easy_entry(what.n, i, j); }),
        b_(MPI_COMM_WORLD, context, left_ ? what.n : what.k, left_ ? what.k : what.n, block,
           [](int i, int j) { return noise(i, j, 1); }),
        x_(overwrites_a() ? a_ : b_),
        pivots_(what.n + block) {}

  void reset() { x_.local() = (overwrites_a() ? a_ : b_).local(); }

  /// The factorizations are always ScaLAPACK's, and call whichever PBLAS come first.
  void run(bool ours) {
    const int rows = x_.rows();
    const int cols = x_.cols();
    const int first = 1;
    const double one = 1;
    int info = 0;
    const auto triangular = [&](TriangularRoutine* routine) {
      routine(what_.kind.data(), &form_.uplo, &form_.trans, &form_.diag, &rows, &cols, &one, a_.data(),
              &first, &first, a_.descriptor(), x_.data(), &first, &first, x_.descriptor());
    };
    if (is("trsm")) triangular(ours ? catrsm_pdtrsm_ : pdtrsm_);
    if (is("trmm")) triangular(ours ? catrsm_pdtrmm_ : pdtrmm_);
    if (is("gemm")) {
      (ours ? catrsm_pdgemm_ : pdgemm_)(&form_.trans, "N", &rows, &cols, &rows, &one, a_.data(), &first,
                                        &first, a_.descriptor(), b_.data(), &first, &first, b_.descriptor(),
                                        &one, x_.data(), &first, &first, x_.descriptor());
    }
    if (is("trtri")) {
      (ours ? catrsm_pdtrtri_ : pdtrtri_)(&form_.uplo, &form_.diag, &rows, x_.data(), &first, &first,
                                          x_.descriptor(), &info, 1, 1);
    }
    if (is("getrf"))
      pdgetrf_(&rows, &cols, x_.data(), &first, &first, x_.descriptor(), pivots_.data(), &info);
    if (is("potrf")) pdpotrf_("L", &rows, x_.data(), &first, &first, x_.descriptor(), &info, 1);
  }

  /// How far apart the two sides of the call's equation are, on a random vector.
  double error() const {
    const Eigen::VectorXd v =
        Eigen::VectorXd::NullaryExpr(x_.cols(), [](Eigen::Index i) { return noise(i, 0, 2); });
    const auto with_triangle = [&](const BlacsArray& other) {
      return left_ ? a_.times(other.times(v), form_) : other.times(a_.times(v, form_));
    };
    const auto apart = [](const Eigen::VectorXd& found, const Eigen::VectorXd& wanted) {
      return (found - wanted).norm() / wanted.norm();
    };
    if (is("trsm")) return apart(with_triangle(x_), b_.times(v));
    if (is("trmm")) return apart(with_triangle(b_), x_.times(v));
    if (is("gemm")) return apart(a_.times(b_.times(v), {'A', form_.trans}), x_.times(v) - b_.times(v));
    if (is("trtri")) return apart(a_.times(x_.times(v, form_), form_), v);
    // The diagonal is so heavy that no rows are swapped.
    if (is("getrf")) return apart(x_.times(x_.times(v, {'U'}), {'L', 'N', 'U'}), a_.times(v));
    return apart(x_.times(x_.times(v, {'L', 'T'}), {'L'}), a_.times(v));
  }

 private:
  bool is(const char* routine) const { return what_.routine == routine; }
  bool overwrites_a() const { return is("trtri") || is("getrf") || is("potrf"); }

  Specification what_;
  bool left_;
  Form form_;
  BlacsArray a_;
  BlacsArray b_;
  BlacsArray x_;
  std::vector<int> pivots_;
};

}  // namespace catrsm::examples
