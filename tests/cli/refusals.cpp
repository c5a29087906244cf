// Tests of the catrsm program's errors and warnings.

#include "folder.hpp"

#include <utility>

namespace cli_test {

TEST_CASE_FIXTURE(Folder, "the program refuses bad input in one line, and leaves the output file alone") {
  write_array("A", "2 2", "2 1 0 4");
  write_array("B", "2 1", "1 1");
  write_array("tall", "3 1", "1 1 1");
  write_array("singular", "2 2", "2 1 0 0");
  write_array("wide_nan", "2 3", "1 2 3 nan 5 6");
  write_array("comma", "2 1", "1 1,5");
  write_array("vast_column", "100000000 0", "");
  write_array("vast_row", "0 100000000", "");
  write_text("table.csv", "2,0\n1,4\n");
  write_text("column.csv", "1.5\r\n-2\r\n");
  write_text("array.npy", std::string("\x93NUMPY\1\0v\0{'descr': '<f8', }\n", 29));
  write_text("X", "precious");

  // Each pair has the arguments, and words that the error must contain.
  const std::pair<std::string, std::string> refusals[] = {
      {"frobnicate", "frobnicate"},
      {"solve A -o X", "B is required"},
      {"solve A B -o X --fast", "--fast"},
      {"solve A B -o X --ranks 0", "--ranks"},
      {"solve A B -o X --ranks 2.5", "'2.5'"},
      {"solve A B -o X --ranks 99999999999", "--ranks"},
      {"solve A B -o X --ranks 2000000000", "memory"},
      {"solve A B -o X --block 0", "--block"},
      {"solve A B -o X --block -3", "'-3'"},
      {"solve A B -o X --algorithm magic", "auto|iterative|recursive|substitution"},
      {"solve A B -o X --grid 2", "RxC"},
      {"solve A B -o X --grid 2x2x2", "RxC"},
      {"solve A B -o X --grid 2x2 --ranks 3", "2 x 2 grid"},
      {"solve A B -o X --cube 2x0x1", "RxIxL"},
      {"solve A B -o X --cube 2x2x2 --ranks 4", "2 x 2 x 2 cube"},
      {"solve A B -o X --upper --lower", "excludes"},
      {"solve A B -o X --general --upper", "excludes"},
      {"solve A B -o X --pivoting partial", "requires --general"},
      {"solve tall tall -o X --general", "the matrix of a system must be square"},
      {"solve A B -o X --least-squares --general", "excludes"},
      {"solve tall B -o X --least-squares", "B needs 3 rows"},
      {"solve singular B -o X --least-squares --ranks 4",
       "singular does not have full rank: column 2 is zero"},
      {"solve wide_nan B -o X --least-squares", "wide_nan has an inf or nan in row 2"},
      {"solve A B -o X --transpose --adjoint", "excludes"},
      {"solve A B -o X --ranks 4 --workspace-limit 1", "workspace"},
      {"solve A B -o X --workspace-limit 64MB", "K, M or G"},
      {"solve A B -o X --workspace-limit 0K", "K, M or G"},
      {"solve A B -o X --workspace-limit 9999999999G", "K, M or G"},
      {"solve table.csv B -o X", "numpy.loadtxt"},
      {"solve A column.csv -o X", "numpy.loadtxt"},
      {"solve array.npy B -o X", "array.npy: the file is truncated"},
      {"solve A missing -o X", "missing: cannot read"},
      {"solve A 'two\nlines' -o X", "two?lines"},
      {"solve A comma -o X", "comma:4:"},
      {"solve A tall -o X", "A is 2 x 2 and tall is 3 x 1, but B needs 2 rows"},
      {"solve A B -o X --side right", "B needs 2 columns"},
      {"solve singular B -o X --ranks 4", "singular is singular: its diagonal is zero in row 2"},
      {"solve A B -o missing/X", "missing/X: cannot write"},
      {"invert singular -o X", "row 2"},
      {"invert tall -o X", "square"},
      {"invert A -o X --side right", "--side"},
      {"multiply tall A -o X", "tall is 3 x 1"},
      {"multiply vast_column vast_row -o X", "memory"},
  };
  for (const auto& refusal : refusals) {
    INFO(refusal.first);
    const Result result = run(refusal.first);
    CHECK(result.status == 1);
    result.check_error_line(refusal.second);
    CHECK(read_text("X") == "precious");
  }
}

TEST_CASE_FIXTURE(Folder, "the program fails if it cannot print its summary") {
  write_array("A", "1 1", "2");
  const Result result = run("invert A >&-");
  CHECK(result.status == 1);
  result.check_error_line("cannot print");
}

TEST_CASE_FIXTURE(Folder, "the program reports a limit on file size in one line, and leaves no file") {
  write_array("A", "1 1", "4");
  // The error message goes through a pipe, since the limit would keep it from being written to a file.
  const auto under_limit = [&](const std::string& arguments) {
    return shell("{ (ulimit -f 0; exec " + program + " " + arguments +
                 "); echo status $?; } 2>&1 | cat; ls -A")
        .out;
  };
  CHECK(under_limit("factor A -o L") ==
        "catrsm: L: cannot write: File too large\nstatus 1\nA\nstderr\nstdout\n");
  CHECK(under_limit("factor A >summary").starts_with("catrsm: cannot print: File too large\nstatus 1\n"));
}

TEST_CASE_FIXTURE(Folder, "the program warns if a matrix that it takes for Hermitian plainly is not") {
  write_array("B", "2 1", "1 1");
  const auto warning_for = [&](const std::string& symmetry, const std::string& entries) {
    write_text("A", "%%MatrixMarket matrix array complex " + symmetry + "\n2 2\n" + entries + "\n");
    const Result factored = run("factor A --upper");
    const Result solved = run("solve A B --positive-definite");
    CHECK((factored.status == 0 && solved.status == 0 && factored.err == solved.err));
    CHECK(run("solve A B").err == "");
    return solved.err;
  };
  CHECK(contains(warning_for("symmetric", "4 0\n1 1.5\n5 0"),
                 "warning: A is not Hermitian: it is complex symmetric"));
  CHECK(contains(warning_for("general", "4 0\n1 1.5\n1 1.5\n5 0"), "it is complex symmetric"));
  CHECK(contains(warning_for("symmetric", "4 0\n1 0\n5 2"), "its diagonal is not real in row 2"));
  CHECK(warning_for("symmetric", "4 0\n1 0\n5 0") == "");
  CHECK(warning_for("general", "4 1e-16\n1 1.5\n0 0\n5 0") == "");
  CHECK(warning_for("hermitian", "4 1e-16\n1 1.5\n5 0") == "");
}

}  // namespace cli_test
