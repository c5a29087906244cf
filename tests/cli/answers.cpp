// Tests that the catrsm program writes the right answer for each of its operations.

#include "matrices.hpp"

namespace cli_test {
namespace {

enum class Half { lower, upper };
enum class Diagonal { stored, unit };

/// A random triangular matrix, with the file contents and the flags that describe it to the program.
struct Triangle {
  Triangle(Eigen::Index size, Field field, Half half, Diagonal diagonal) : meant(random_lower(size, field)) {
    const bool upper = half == Half::upper;
    const bool unit = diagonal == Diagonal::unit;
    stored = meant;
    stored.triangularView<Eigen::StrictlyUpper>().setConstant(not_a_number);
    if (unit) {
      meant.diagonal().setOnes();
      stored.diagonal().setConstant(not_a_number);
    }
    if (upper) {
      meant.transposeInPlace();
      stored.transposeInPlace();
    }
    flags = std::string(upper ? " --upper" : " --lower") + (unit ? " --unit-diagonal" : "");
  }

  /// Describes a matrix that is not a triangle after all.
  Triangle(const Matrix& whole, std::string its_flags)
      : meant(whole), stored(whole), flags(std::move(its_flags)) {}

  Matrix meant;       ///< The matrix that the program should work with.
  Matrix stored;      ///< What the file holds, with NaN in every entry that must not be read.
  std::string flags;  ///< The options that select the triangle and its diagonal.
};

/// Checks the program's solution of op(A)·X = B or X·op(A) = B. `form` is the option that selects op.
void check_solve(const Folder& folder, const Triangle& l, const std::string& side, const std::string& form) {
  INFO(l.flags, " ", side, " ", form);
  const bool left = side == "left";
  const Matrix b = left ? random_matrix(l.meant.rows(), 5) : random_matrix(5, l.meant.rows());
  folder.write("A", l.stored);
  folder.write("B", b);
  CHECK(has_small_residual(
      folder.run("solve A B -o X --json --ranks 6 --side " + side + " " + form + l.flags).json()));
  Matrix a = l.meant;
  if (form == "--transpose") a.transposeInPlace();
  if (form == "--adjoint") a.adjointInPlace();
  CHECK((left ? is_product(a, folder.read("X"), b) : is_product(folder.read("X"), a, b)));
}

}  // namespace

TEST_CASE_FIXTURE(Folder, "catrsm solve handles all 24 kinds of triangular system, real and complex") {
  for (const Field field : {Field::real, Field::complex})
    for (const Half half : {Half::lower, Half::upper})
      for (const Diagonal diagonal : {Diagonal::stored, Diagonal::unit})
        for (const char* side : {"left", "right"})
          for (const char* form : {"", "--transpose", "--adjoint"})
            check_solve(*this, Triangle(13, field, half, diagonal), side, form);
}

TEST_CASE_FIXTURE(Folder, "catrsm invert writes the inverse, with zeros in its other triangle") {
  for (const Field field : {Field::real, Field::complex}) {
    for (const Half half : {Half::lower, Half::upper}) {
      for (const Diagonal diagonal : {Diagonal::stored, Diagonal::unit}) {
        const Triangle l(13, field, half, diagonal);
        INFO(l.flags);
        write("A", l.stored);
        CHECK(has_small_residual(run("invert A -o X --json --ranks 4 --block 4" + l.flags).json()));
        CHECK(is_product(l.meant, read("X"), Matrix::Identity(13, 13)));
      }
    }
  }
}

TEST_CASE_FIXTURE(Folder, "catrsm factor and solve --positive-definite read only one triangle") {
  for (const Field field : {Field::real, Field::complex}) {
    for (const Half half : {Half::lower, Half::upper}) {
      Triangle factor(13, field, half, Diagonal::stored);
      INFO(factor.flags);
      factor.meant.diagonal().imag().setZero();
      const Matrix l = half == Half::upper ? factor.meant.adjoint() : factor.meant;
      const Matrix a = l.lazyProduct(l.adjoint());
      const Matrix b = random_matrix(13, 3);
      write("A", factor.stored.array().isNaN().select(factor.stored, a));
      write("B", b);
      const Json summary = run("factor A -o X --json --ranks 6 --block 4" + factor.flags).json();
      CHECK((has_small_residual(summary) && summary.at("operation") == "factor"));
      CHECK(nearly_equal(read("X"), factor.meant));
      CHECK(has_small_residual(
          run("solve A B -o X --json --ranks 6 --positive-definite" + factor.flags).json()));
      CHECK(is_product(a, read("X"), b));
    }
  }
}

TEST_CASE_FIXTURE(Folder, "catrsm solve --general uses the whole of A, on either side and in any form") {
  for (const Field field : {Field::real, Field::complex}) {
    // The rows are in reverse order, so that the pivots matter.
    const Matrix lower = random_lower(13, field);
    const Matrix a = (lower + random_lower(13, field).transpose()).colwise().reverse();
    for (const char* side : {"left", "right"}) {
      check_solve(*this, {a, " --general --cube 3x1x2 --block 4"}, side, "");
      check_solve(*this, {a, " --general --pivoting partial"}, side, "--transpose");
      check_solve(*this, {a, " --general"}, side, "--adjoint");
    }
  }
}

TEST_CASE_FIXTURE(Folder, "catrsm solve --general reports the pivot growth, and names a zero pivot") {
  // The rows are (1, 1) and (−1, 1), so U's last entry is 2.
  write_array("A", "2 2", "1 -1 1 1");
  const Json summary = run("solve A A --general --json").json();
  CHECK(summary.at("pivots") == Json{{"growth", 2.0}, {"redone_panels", 0}});
  CHECK(!summary.contains("triangle"));
  write_array("A", "2 2", "1 2 2 4");
  CHECK(run("solve A A --general --ranks 4").err ==
        "catrsm: A is singular: pivot 2 of its LU factorization is zero\n");
}

TEST_CASE_FIXTURE(Folder, "catrsm solve --least-squares fits with a tall A, and solves with a wide one") {
  for (const Field field : {Field::real, Field::complex}) {
    const Matrix a = random_matrix(30, 7, field);
    const Matrix b = random_matrix(30, 2, field);
    write("A", a);
    write("B", b);
    const Json summary = run("solve A B -o X --least-squares --json --ranks 6").json();
    CHECK(has_small_residual(summary));
    const Matrix residual = b - a.lazyProduct(read("X"));
    CHECK(is_product(a.adjoint(), residual, Matrix::Zero(7, 2)));
    CHECK(summary.at("fit").at("residual_norm").get<double>() == doctest::Approx(residual.norm()));

    // Of all the X with Aᴴ·X = Aᴴ·A, it is A itself that has the least norm.
    write("wide", a.adjoint());
    write("B", a.adjoint().lazyProduct(a));
    CHECK(has_small_residual(run("solve wide B -o X --least-squares --json --ranks 4").json()));
    CHECK(nearly_equal(read("X"), a));
  }
}

TEST_CASE_FIXTURE(Folder, "catrsm solve --least-squares prints the residual's norm at any scale") {
  // The best constant for the values 1 and 7 is 4, which leaves a residual of √18.
  write_array("A", "2 1", "1e300 1e300");
  write_array("B", "2 1", "1e300 7e300");
  CHECK(run("solve A B --least-squares").out.find("has the norm 4.24e+300; passes of Cholesky-QR: 1") !=
        std::string::npos);
}

TEST_CASE_FIXTURE(Folder, "the program names the row of a pivot that is not positive") {
  write_array("A", "2 2", "1 2 2 1");
  for (const char* command : {"factor A --ranks 4", "solve A A --positive-definite"})
    CHECK(run(command).err == "catrsm: A is not positive definite: its pivot in row 2 is not positive\n");
  CHECK(run("solve A A --positive-definite --unit-diagonal").err.find("excludes") != std::string::npos);
}

TEST_CASE_FIXTURE(Folder, "catrsm multiply uses whole matrices, and is complex if either of them is") {
  for (const Field field_a : {Field::real, Field::complex}) {
    for (const Field field_b : {Field::real, Field::complex}) {
      const Matrix a = random_matrix(7, 11, field_a);
      const Matrix b = random_matrix(11, 5, field_b);
      write("A", a);
      write("B", b);
      const Json summary = run("multiply A B -o C --json --ranks 8 --layout-block 2").json();
      CHECK(has_small_residual(summary));
      const bool is_complex = field_a == Field::complex || field_b == Field::complex;
      CHECK(summary.at("scalar") == (is_complex ? "complex" : "real"));
      CHECK(is_product(a, b, read("C")));
    }
  }
}

TEST_CASE_FIXTURE(Folder, "the program solves, inverts and multiplies matrices of sizes 0 and 1") {
  for (const int n : {0, 1}) {
    for (const int k : {0, 1}) {
      INFO(n, " x ", k);
      const Matrix a = random_lower(n);
      const Matrix b = random_matrix(n, k);
      write("A", a);
      write("B", b);
      write("Bt", b.transpose());
      CHECK(has_small_residual(run("solve A B -o X --json --ranks 3").json()));
      CHECK(is_product(a, read("X"), b));
      CHECK(has_small_residual(run("invert A -o X --json --ranks 3").json()));
      CHECK(is_product(a, read("X"), Matrix::Identity(n, n)));
      CHECK(has_small_residual(run("multiply Bt B -o X --json --ranks 3").json()));
      CHECK(is_product(b.transpose(), b, read("X")));
    }
  }
}

TEST_CASE_FIXTURE(Folder, "the program's answer may replace an input, or go to standard output") {
  write_array("A", "1 1", "2");
  write_array("B", "1 1", "6");
  const std::string answer = "%%MatrixMarket matrix array real general\n1 1\n3\n";
  for (const char* destination : {"/dev/stdout", "/dev/stdout | cat", "X >X && cat X"}) {
    const Result result = run(std::string("solve A B --json -o ") + destination);
    CHECK(result.out == answer);
    CHECK(has_small_residual(Json::parse(result.err)));
  }
  CHECK(has_small_residual(run("solve A B -o B --json").json()));
  CHECK(read_text("B") == answer);
}

}  // namespace cli_test
