#include "matrices.hpp"

namespace cli_test {
namespace {

/// A triangular matrix, and the file and flags that stand for it, with NaN in all that must not be read.
struct Triangle {
  Triangle(Eigen::Index size, bool complex, bool upper, bool unit) : meant(random_lower(size, complex)) {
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

  Matrix meant;
  Matrix stored;
  std::string flags;
};

void check_solve(const Folder& folder, const Triangle& l, const std::string& side, const std::string& form) {
  INFO(l.flags, " ", side, " ", form);
  const bool left = side == "left";
  const Matrix b = left ? random_matrix(l.meant.rows(), 5) : random_matrix(5, l.meant.rows());
  folder.write("A", l.stored);
  folder.write("B", b);
  CHECK(passes(folder.run("solve A B -o X --json --ranks 6 --side " + side + " " + form + l.flags).json()));
  Matrix a = l.meant;
  if (form == "--transpose") a.transposeInPlace();
  if (form == "--adjoint") a.adjointInPlace();
  CHECK((left ? is_product(a, folder.read("X"), b) : is_product(folder.read("X"), a, b)));
}

}  // namespace

TEST_CASE_FIXTURE(Folder, "solve does all 24 kinds, real and complex") {
  for (const bool complex : {false, true})
    for (const bool upper : {false, true})
      for (const bool unit : {false, true})
        for (const char* side : {"left", "right"})
          for (const char* form : {"", "--transpose", "--adjoint"})
            check_solve(*this, Triangle(13, complex, upper, unit), side, form);
}

TEST_CASE_FIXTURE(Folder, "invert writes the whole inverse") {
  for (const bool complex : {false, true}) {
    for (const bool upper : {false, true}) {
      for (const bool unit : {false, true}) {
        const Triangle l(13, complex, upper, unit);
        INFO(l.flags);
        write("A", l.stored);
        CHECK(passes(run("invert A -o X --json --ranks 4 --block 4" + l.flags).json()));
        CHECK(is_product(l.meant, read("X"), Matrix::Identity(13, 13)));
      }
    }
  }
}

TEST_CASE_FIXTURE(Folder, "factor and solve --positive-definite read one triangle") {
  for (const bool complex : {false, true}) {
    for (const bool upper : {false, true}) {
      Triangle factor(13, complex, upper, false);
      INFO(factor.flags);
      factor.meant.diagonal().imag().setZero();
      const Matrix l = upper ? factor.meant.adjoint() : factor.meant;
      const Matrix a = l.lazyProduct(l.adjoint());
      const Matrix b = random_matrix(13, 3);
      write("A", factor.stored.array().isNaN().select(factor.stored, a));
      write("B", b);
      const Json summary = run("factor A -o X --json --ranks 6 --block 4" + factor.flags).json();
      CHECK((passes(summary) && summary.at("operation") == "factor"));
      CHECK(agree(read("X"), factor.meant));
      CHECK(passes(run("solve A B -o X --json --ranks 6 --positive-definite" + factor.flags).json()));
      CHECK(is_product(a, read("X"), b));
    }
  }
}

TEST_CASE_FIXTURE(Folder, "a matrix that is not positive definite is refused, by its row") {
  write_array("A", "2 2", "1 2 2 1");
  for (const char* command : {"factor A --ranks 4", "solve A A --positive-definite"})
    CHECK(run(command).err == "catrsm: A is not positive definite: its pivot in row 2 is not positive\n");
  CHECK(run("solve A A --positive-definite --unit-diagonal").err.find("excludes") != std::string::npos);
}

TEST_CASE_FIXTURE(Folder, "multiply takes whole matrices, and is complex if either is") {
  for (const bool complex_a : {false, true}) {
    for (const bool complex_b : {false, true}) {
      const Matrix a = random_matrix(7, 11, complex_a);
      const Matrix b = random_matrix(11, 5, complex_b);
      write("A", a);
      write("B", b);
      const Json summary = run("multiply A B -o C --json --ranks 8 --layout-block 2").json();
      CHECK(passes(summary));
      CHECK(summary.at("scalar") == (complex_a || complex_b ? "complex" : "real"));
      CHECK(is_product(a, b, read("C")));
    }
  }
}

TEST_CASE_FIXTURE(Folder, "sizes 0 and 1 work") {
  for (const int n : {0, 1}) {
    for (const int k : {0, 1}) {
      INFO(n, " x ", k);
      const Matrix a = random_lower(n);
      const Matrix b = random_matrix(n, k);
      write("A", a);
      write("B", b);
      write("Bt", b.transpose());
      CHECK(passes(run("solve A B -o X --json --ranks 3").json()));
      CHECK(is_product(a, read("X"), b));
      CHECK(passes(run("invert A -o X --json --ranks 3").json()));
      CHECK(is_product(a, read("X"), Matrix::Identity(n, n)));
      CHECK(passes(run("multiply Bt B -o X --json --ranks 3").json()));
      CHECK(is_product(b.transpose(), b, read("X")));
    }
  }
}

TEST_CASE_FIXTURE(Folder, "the answer may go to an input, or to standard output") {
  write_array("A", "1 1", "2");
  write_array("B", "1 1", "6");
  const std::string answer = "%%MatrixMarket matrix array real general\n1 1\n3\n";
  for (const char* destination : {"/dev/stdout", "/dev/stdout | cat", "X >X && cat X"}) {
    const Result result = run(std::string("solve A B --json -o ") + destination);
    CHECK(result.out == answer);
    CHECK(passes(Json::parse(result.err)));
  }
  CHECK(passes(run("solve A B -o B --json").json()));
  CHECK(read_text("B") == answer);
}

}  // namespace cli_test
