// Tests of what the catrsm program prints: its demonstration, its help, and the summary of a call.

#include "matrices.hpp"

#include <regex>

namespace cli_test {

TEST_CASE_FIXTURE(Folder, "with no arguments the program shows the paper's method beside substitution") {
  const Result result = run("");
  REQUIRE(result.status == 0);
  // This returns the two figures in a row of the table: that of substitution, then that of the paper's
  // method.
  const auto figures = [&](const std::string& label) {
    std::smatch row;
    REQUIRE_MESSAGE(std::regex_search(result.out, row, std::regex(label + ".* ([0-9.]+) +([0-9.]+)\n")),
                    label);
    return std::pair{std::stod(row[1]), std::stod(row[2])};
  };
  for (const char* cost : {"messages,", "words", "modelled time"})
    CHECK_MESSAGE(figures(cost).second < figures(cost).first, cost);
  CHECK(std::max(figures("residual,").first, figures("residual,").second) <= 30);
  for (const char* part : {"64 simulated ranks", "substitution", "small residual", "--help"})
    CHECK_MESSAGE(contains(result.out, part), part);
}

TEST_CASE_FIXTURE(Folder, "catrsm --version prints the version") {
  const Result result = run("--version");
  CHECK(result.status == 0);
  CHECK(result.out == "catrsm " CATRSM_VERSION "\n");
}

TEST_CASE_FIXTURE(Folder, "the summary names the triangle, and the largest entry that it leaves out") {
  write_array("U", "3 3", "2 0 0 -7 2 0 1 5 2");
  write_array("B", "3 1", "1 1 1");
  const std::string mistaken = run("solve U B").out;
  CHECK(contains(mistaken, "the lower one of A; the largest entry ignored in the upper one is 7"));
  CHECK(contains(mistaken, "was --upper meant?"));
  CHECK(contains(run("invert U --upper --unit-diagonal").out,
                 "the upper one of A, with ones for its diagonal; the lower one is zero"));
  CHECK(run("solve U B --json --transpose").json().at("triangle") ==
        Json{{"half", "lower"}, {"unit_diagonal", false}, {"largest_ignored", 7}});
  CHECK(!run("multiply U B --json").json().contains("triangle"));
  write_array("A", "2 2", "4 1 nan 4");
  CHECK(contains(run("factor A").out, "mirrored; the largest entry ignored in the upper one is nan\nplan"));
}

TEST_CASE_FIXTURE(Folder, "the summary says when the answer overflowed, and when it was not written") {
  write_array("A", "2 2", "1e-300 1 nan 1");
  write_array("B", "2 2", "1e300 0 1 1");
  write_array("spoiled", "2 1", "1 inf");
  CHECK(contains(run("solve A B").out, "overflowed: 2 entries are not finite; not written"));
  CHECK(run("solve A B -o X --json").json().at("answer") ==
        Json{{"not_finite", 2}, {"overflowed", true}, {"written", true}});
  CHECK(contains(run("solve A spoiled -o X").out, "in the input: 1 entry is not finite; written to X"));
  CHECK(run("invert A --json").json().at("answer") ==
        Json{{"not_finite", 0}, {"overflowed", false}, {"written", false}});
}

TEST_CASE_FIXTURE(Folder, "each subcommand has its own help") {
  const auto help = [&](const std::string& subcommand) {
    const Result result = run(subcommand + " --help");
    CHECK(result.status == 0);
    return result.out;
  };
  CHECK(contains(help(""), "multiply"));
  CHECK(contains(help("solve"), "--side left|right"));
  CHECK(contains(help("invert"), "--upper"));
  CHECK(!contains(help("multiply"), "--upper"));
}

TEST_CASE_FIXTURE(Folder, "the summary shows the plan that was asked for") {
  write("A", random_lower(40));
  write("B", random_matrix(40, 9));
  for (const std::string algorithm : {"iterative", "recursive", "substitution"}) {
    const Json summary =
        run("solve A B --json --ranks 9 --grid 2x4 --cube 2x2x2 --block 010 --layout-block 1 "
            "--inversion-block 5 --algorithm " +
            algorithm)
            .json();
    CHECK(has_small_residual(summary));
    CHECK(summary.at("ranks") == 9);
    const Json& plan = summary.at("plan");
    CHECK(plan.at("algorithm") == algorithm);
    CHECK(plan.at("grid") == Json{2, 4});
    CHECK(plan.at("cube") == Json{2, 2, 2});
    CHECK(plan.at("block") == 10);
  }
  CHECK(run("invert A --json --ranks 4 --block 20").json().at("plan").at("block") == 20);
  CHECK(run("multiply A B --json").json().at("plan").at("algorithm") == "product");
  CHECK(run("solve A B --json --ranks 4 --pipelined").json().at("plan").at("pipelined") == true);
  CHECK(run("solve A B --json --ranks 4 --no-pipelined").json().at("plan").at("pipelined") == false);
  const std::string iterative = "solve A B --json --algorithm iterative";
  CHECK(run(iterative).json().at("guard").at("verdict") == "accepted");
  CHECK(run(iterative + " --no-guard").json().at("guard").at("verdict") == "turned_off");
}

TEST_CASE_FIXTURE(Folder, "the summary's simulated costs leave out scattering and gathering") {
  write("A", random_lower(40));
  write("B", random_matrix(40, 9));
  write("none", random_matrix(40, 0));
  const auto costs = [&](const std::string& arguments) {
    return run(arguments + " --json").json().at("simulated");
  };
  CHECK(costs("multiply A B").at("S") == 0);
  CHECK(costs("multiply A B").at("F") == 40 * 40 * 9);
  CHECK(costs("solve A B --ranks 4").at("W") > 100);
  CHECK(costs("solve A none --ranks 4").at("W") < 100);  // Scattering A would add more than this.
  CHECK(costs("solve A B --ranks 4 --workspace-limit 8000").at("workspace") <= 8000);
}

TEST_CASE_FIXTURE(Folder, "the summary's residual ratio does not hide NaN, infinity or underflow") {
  const auto ratio = [&](const std::string& size, const std::string& a, const std::string& b) {
    write_array("A", "2 2", a);
    write_array("B", size, b);
    return run("solve A B --json --algorithm substitution").json().at("ratio");
  };
  CHECK(ratio("2 1", "2 1 nan 4", "0 0") == 0);
  for (const char* b : {"nan 1 1 1", "1 1 1 nan", "inf 1 1 1"}) CHECK(ratio("2 2", "2 1 0 4", b) == "nan");
  CHECK(ratio("2 1", "2 nan 0 4", "1 1") == "nan");
  // Here x underflows to 0, so the residual is all of b while ‖L‖₁·‖x‖₁ is 0.
  CHECK(ratio("2 1", "1e300 0 0 1e300", "1e-300 0") == "inf");
  // Here the exact x is 4/3 of the least subnormal, and is rounded to the least. So the residual is
  // ‖L‖₁·‖x‖₁ / 3.
  CHECK(ratio("2 1", "3 0 0 3", "2e-323 0").get<double>() == doctest::Approx(0x1p53 / 3));
  // The same holds here, although a product L·x without scaling would round back to b, and hide the residual.
  CHECK(ratio("2 1", "0.75 0 0 0.75", "5e-324 0").get<double>() == doctest::Approx(0x1p53 / 3));

  write_array("A", "1 1", "nan");
  CHECK(run("invert A --json").json().at("ratio") == "nan");
  CHECK(contains(run("multiply A A").out, "ratio nan"));
}

TEST_CASE_FIXTURE(Folder, "the summary's residual ratio is right at either end of the exponent range") {
  // At the top of the range, a plain ‖L‖₁ would overflow and make the ratio 0.
  Matrix l = random_lower(12) / 2;
  l.col(0).setConstant(1.5);
  const Matrix b = random_matrix(12, 3) / 4;
  const auto ratio = [&](double scale) {
    write("A", l * scale);
    write("B", b * scale);
    return run("solve A B --json --algorithm substitution").json().at("ratio").get<double>();
  };
  for (const double scale : {1.0, 0x1p1022, 0x1p-1000}) {
    CAPTURE(scale);
    CHECK(ratio(scale) > 0);
    CHECK(ratio(scale) <= 30);
  }
}

TEST_CASE_FIXTURE(Folder, "for a solve on the right, the summary's residual ratio is the worst row's") {
  write_array("A", "2 2", "3 0 0 3");
  // Each column of B has a 3 in it, which hides the error in its subnormal entry. The second row has none.
  write_array("B", "2 2", "3 2e-323 3 0");
  CHECK(has_small_residual(run("solve A B --json").json()));
  CHECK(!has_small_residual(run("solve A B --json --side right").json()));
}

}  // namespace cli_test
