// Tests of what file names mean to the catrsm program: - for a standard stream, and misleading extensions.

#include "folder.hpp"

namespace cli_test {
namespace {

/// A folder with the files A and B, for which A·X = B has the solution X = (4, 3).
struct SmallSystem : Folder {
  SmallSystem() {
    write_array("A", "2 2", "2 1 0 4");
    write_array("B", "2 1", "8 16");
  }

  const std::string solution = "%%MatrixMarket matrix array real general\n2 1\n4\n3\n";
};

}  // namespace

TEST_CASE_FIXTURE(SmallSystem, "a matrix file called - is standard input or output") {
  for (const std::string& command : {"cat A | " + program + " solve - B", program + " solve A - <B",
                                     "cp B ./- && " + program + " solve A ./-"}) {
    INFO(command);
    const Result result = shell(command + " -o - --json");
    CHECK(result.status == 0);
    CHECK(result.out == solution);
    CHECK(Json::parse(result.err).at("ratio") == 0);
  }
  CHECK(read_text("-") == read_text("B"));
}

TEST_CASE_FIXTURE(SmallSystem, "a machine profile called - is standard input or output") {
  write_text("slow", "catrsm-machine-profile 1\nper_flop 1000\n");
  CHECK(run("solve A B --machine - --json <slow").json().at("simulated").at("seconds") >= 1000);
  CHECK(run("plan --machine - --json <slow").json() == run("plan --machine slow --json").json());
  const Result result = run("bench --write-profile -");
  CHECK(result.out.starts_with("catrsm-machine-profile 1\n"));
  CHECK(!contains(result.out, "Wrote"));
}

TEST_CASE_FIXTURE(SmallSystem, "the program's errors name standard input, and only one input may use it") {
  run("invert -").check_error_line("standard input: the file is empty");
  run("invert - <B").check_error_line("standard input is 2 x 1");
  run("solve - - <A").check_error_line("only one input can be -");
  run("invert - --machine - <A").check_error_line("only one input can be -");
}

TEST_CASE_FIXTURE(SmallSystem, "an output whose name promises another format gets a warning") {
  for (const std::string name : {"X.npz", "X.mtx.gz", "X.mtx.zst", "X.MAT", "X.csv", "X.h5"}) {
    const Result result = run("solve A B -o " + name);
    CHECK(result.status == 0);
    CHECK(result.err.starts_with("catrsm: warning: " + name + " holds Matrix Market as plain text"));
    CHECK(read_text(name) == solution);
  }
  for (const std::string name : {"X.mtx", "X.txt", "gz", "X.npy.mtx"})
    CHECK(run("solve A B -o " + name).err == "");
  CHECK(contains(run("bench --write-profile here.json").err, "warning: here.json holds a machine profile"));
}

}  // namespace cli_test
