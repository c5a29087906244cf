// Tests that the catrsm program neither hangs nor crashes under `ulimit -v` or `ulimit -d`.

#include "matrices.hpp"

namespace cli_test {
namespace {

/// Returns a command that runs the program under a memory limit. `ulimit_flag` is -v or -d. Processor time is
/// limited too, in case the program spins when it runs out of memory.
std::string under_memory_limit(const std::string& ulimit_flag, int mebibytes, const std::string& arguments) {
  return "(ulimit -t 30; ulimit " + ulimit_flag + " " + std::to_string(mebibytes * 1024) + "; exec " +
         program + " " + arguments + ")";
}

}  // namespace

TEST_CASE_FIXTURE(Folder, "under a memory limit the program succeeds, or says in one line that it cannot") {
  write("A", random_lower(5));
  for (const std::string ulimit_flag : {"-v", "-d"}) {
    for (const std::string arguments : {"solve A A", "multiply A A --ranks 3", "bench -n 300 --ranks 8"}) {
      for (const int mebibytes : {100, 150, 200, 244, 280, 350, 1000}) {
        const std::string command = under_memory_limit(ulimit_flag, mebibytes, arguments);
        INFO(command);
        const Result result = shell(command);
        if (result.status == 0) continue;
        CHECK(mebibytes < 1000);
        REQUIRE(result.status == 1);
        result.check_error_line("");
      }
    }
  }
}

TEST_CASE_FIXTURE(Folder, "matrices that nearly fill a memory limit neither hang nor crash the program") {
  write_text("identity", "%%MatrixMarket matrix coordinate real general\n1 1 1\n1 1 1\n");
  // Each dense copy of this matrix takes 46 MiB.
  write_text("wide", "%%MatrixMarket matrix coordinate real general\n1 6000000 0\n");
  const Result result = shell(under_memory_limit("-v", 280, "multiply identity wide"));
  const bool refused = result.status == 1 && contains(result.err, "memory");
  CHECK_MESSAGE((result.status == 0 || refused), result.err);
}

TEST_CASE_FIXTURE(Folder, "catrsm plan and bench --dry run within 64 MiB") {
  CHECK(shell(under_memory_limit("-d", 64, "plan --ranks 4")).status == 0);
  CHECK(shell(under_memory_limit("-d", 64, "bench --dry -n 100 --ranks 2")).status == 0);
}

}  // namespace cli_test
