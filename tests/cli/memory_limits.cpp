#include "matrices.hpp"

namespace cli_test {
namespace {

/// A run that spins is ended by the limit on its processor time.
std::string limited(const std::string& kind, int mebibytes, const std::string& arguments) {
  return "(ulimit -t 30; ulimit " + kind + " " + std::to_string(mebibytes * 1024) + "; exec " + program +
         " " + arguments + ")";
}

}  // namespace

TEST_CASE_FIXTURE(Folder, "under a memory limit the program succeeds, or says in one line that it cannot") {
  write("A", random_lower(5));
  for (const std::string kind : {"-v", "-d"}) {
    for (const std::string arguments : {"solve A A", "multiply A A --ranks 3", "bench -n 300 --ranks 8"}) {
      for (const int mebibytes : {100, 150, 200, 244, 280, 350, 1000}) {
        const std::string command = limited(kind, mebibytes, arguments);
        INFO(command);
        const Result result = shell(command);
        if (result.status == 0) continue;
        CHECK(mebibytes < 1000);
        REQUIRE(result.status == 1);
        result.check_one_line_naming("");
      }
    }
  }
}

TEST_CASE_FIXTURE(Folder, "matrices cannot take the room that BLAS needs later") {
  write_text("identity", "%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 1\n");
  write_text("wide", "%%MatrixMarket matrix coordinate real general\n1 6000000 0\n");  // 46 MiB
  const Result result = shell(limited("-v", 280, "multiply identity wide"));
  const bool refused = result.status == 1 && contains(result.err, "memory");
  CHECK_MESSAGE((result.status == 0 || refused), result.err);
}

TEST_CASE_FIXTURE(Folder, "what does no arithmetic needs no room for BLAS") {
  CHECK(shell(limited("-d", 64, "plan --ranks 4")).status == 0);
  CHECK(shell(limited("-d", 64, "bench --dry -n 100 --ranks 2")).status == 0);
}

}  // namespace cli_test
