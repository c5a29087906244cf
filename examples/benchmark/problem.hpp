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
  bool lu = false;            ///< A holds the factors of a random matrix, and is not the easy matrix
};

/// One call, which can be made again and again, and checked.
class Problem {
 public:
  Problem(const Specification& what, int context, int block)
      : what_(what),
        left_(what.kind[0] == 'L'),
        form_{what.kind[1], what.kind[2], what.kind[3]},
        a_(MPI_COMM_WORLD, context, what.n, what.n, block,
           [&](int i, int j) { return what.lu ? noise(i, j, 0) : easy_entry(what.n, i, j); }),
        b_(MPI_COMM_WORLD, context, left_ ? what.n : what.k, left_ ? what.k : what.n, block,
           [](int i, int j) { return noise(i, j, 1); }),
        x_(overwrites_a() ? a_ : b_),
        pivots_(what.n + block) {
    if (what.lu) factorize(a_);
  }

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
    if (is("getrf")) factorize(x_);
    if (is("potrf")) pdpotrf_("L", &rows, x_.data(), &first, &first, x_.descriptor(), &info, 1);
  }

  /// How far apart the two sides of the call's equation are, on a random vector.
  double error() const {
    const Eigen::VectorXd v = random_vector(x_.cols());
    const auto apart = [](const Eigen::VectorXd& found, const Eigen::VectorXd& wanted) {
      return (found - wanted).norm() / wanted.norm();
    };
    if (is("trsm") && left_) return backward_error(a_, form_, x_.times(v), b_.times(v));
    if (is("trsm")) return backward_error(x_, {}, a_.times(v, form_), b_.times(v));
    if (is("trmm"))
      return apart(left_ ? a_.times(b_.times(v), form_) : b_.times(a_.times(v, form_)), x_.times(v));
    if (is("gemm")) return apart(a_.times(b_.times(v), {'A', form_.trans}), x_.times(v) - b_.times(v));
    if (is("trtri")) return backward_error(a_, form_, x_.times(v, form_), v);
    // The diagonal is so heavy that no rows are swapped.
    if (is("getrf")) return apart(x_.times(x_.times(v, {'U'}), {'L', 'N', 'U'}), a_.times(v));
    return apart(x_.times(x_.times(v, {'L', 'T'}), {'L'}), a_.times(v));
  }

 private:
  static Eigen::VectorXd random_vector(int size) {
    return Eigen::VectorXd::NullaryExpr(size, [](Eigen::Index i) { return noise(i, 0, 2); });
  }

  /// M·y − wanted, beside the product of M with a random vector as long as y.
  static double backward_error(const BlacsArray& m, Form form, const Eigen::VectorXd& y,
                               const Eigen::VectorXd& wanted) {
    return (m.times(y, form) - wanted).norm() / y.norm() /
           m.times(random_vector(m.cols()).normalized(), form).norm();
  }

  void factorize(BlacsArray& a) {
    const int first = 1;
    int info = 0;
    pdgetrf_(&what_.n, &what_.n, a.data(), &first, &first, a.descriptor(), pivots_.data(), &info);
  }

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
