// Tests of the catrsm program on real MPI ranks.

#include "matrices.hpp"

#include <utility>

namespace cli_test {
namespace {

/// Returns the start of a command that launches `ranks` processes.
std::string mpirun(int ranks) { return "'" CATRSM_MPIEXEC "' -n " + std::to_string(ranks) + " "; }

}  // namespace

TEST_SUITE_BEGIN("mpirun");

TEST_CASE_FIXTURE(Folder, "under mpirun the real ranks work, and one of them prints") {
  const Matrix l = random_lower(23);
  const Matrix b = random_matrix(23, 7, Field::complex);
  write("A", l);
  write("B", b);
  const auto run_on = [&](int ranks, const std::string& arguments) {
    const Json summary = shell(mpirun(ranks) + program + " " + arguments + " -o X --json").json();
    CHECK(has_small_residual(summary));
    CHECK(summary.at("backend") == "mpi");
    CHECK(summary.at("ranks") == ranks);
    CHECK(!summary.contains("simulated"));
    return read("X");
  };
  CHECK(is_product(l, run_on(4, "solve A B --algorithm iterative --block 6"), b));
  CHECK(is_product(l.adjoint(), run_on(3, "solve A B --algorithm recursive --adjoint --grid 2x1"), b));
  CHECK(is_product(l, run_on(2, "invert A"), Matrix::Identity(23, 23)));
  CHECK(is_product(l, b, run_on(3, "multiply A B")));
}

TEST_CASE_FIXTURE(Folder, "under mpirun bench times the real ranks, and measures their network") {
  const Json summary = shell(mpirun(3) + program + " bench -n 200 -k 30 --json").json();
  CHECK((summary.at("backend") == "mpi" && summary.at("error") < 1e-14));
  CHECK(shell(mpirun(2) + program + " bench --write-profile here").out == "Wrote here.\n");
  CHECK(run("bench --write-profile alone").status == 0);
  // One process has no network to measure, so it keeps the default cost of a message.
  CHECK(contains(read_text("alone"), "per_message 8e-06\n"));
  CHECK(!contains(read_text("here"), "per_message 8e-06\n"));
}

TEST_CASE_FIXTURE(Folder,
                  "a profile has the costs of nodes only if there are several, with several ranks each") {
  const auto profile_on = [&](int ranks) {
    return shell(mpirun(ranks) + "env LD_PRELOAD=" CATRSM_PRETEND_NODES " " + program +
                 " bench --write-profile -")
        .out;
  };
  const std::string on_two_nodes = profile_on(4);
  CHECK(on_two_nodes.starts_with("catrsm-machine-profile 2\n"));
  for (const char* cost : {"per_message_in_node ", "per_word_in_node ", "per_word_on_link "})
    CHECK(contains(on_two_nodes, cost));
  CHECK(profile_on(3).starts_with("catrsm-machine-profile 1\n"));
}

TEST_CASE_FIXTURE(Folder, "under mpirun standard input reaches every rank that needs it") {
  write_array("A", "1 1", "2");
  write_text("slow", "catrsm-machine-profile 1\nper_flop 1000\n");
  CHECK(shell(mpirun(2) + program + " invert - -o - <A").out.ends_with("\n1 1\n0.5\n"));
  const Json summary = shell(mpirun(2) + program + " invert A --machine - --json <slow").json();
  CHECK(summary.at("plan").at("predicted").at("seconds") > 1);
}

TEST_CASE_FIXTURE(Folder, "under mpirun only the first rank's names of files count") {
  write_array("A", "1 1", "2");
  CHECK(shell(mpirun(1) + program + " invert A -o X : -n 2 " + program + " invert missing").status == 0);
  CHECK(read_text("X").ends_with("\n1 1\n0.5\n"));
}

TEST_CASE_FIXTURE(Folder, "under mpirun a memory limit gives success, or one cause") {
  write_array("A", "1 1", "2");
  write_text("rank.sh", "ulimit -t 30; ulimit -v $1; exec " + program + " solve A A");
  for (const std::string kibibytes : {"120000", "250000", "350000", "2000000"}) {
    const Result result = shell(mpirun(2) + "sh rank.sh " + kibibytes);
    INFO(kibibytes, ": ", result.err);
    if (result.status == 0) continue;
    CHECK(kibibytes != "2000000");
    CHECK(result.status == 1);
    CHECK(contains(result.err, "catrsm: out of memory"));
    CHECK(result.err.find("catrsm: ") == result.err.rfind("catrsm: "));
  }
}

TEST_CASE_FIXTURE(Folder, "under mpirun a single real rank may simulate several") {
  write("A", random_lower(5));
  CHECK(shell(mpirun(1) + program + " invert A --ranks 4 --json").json().at("backend") == "simulated");
}

TEST_CASE_FIXTURE(Folder, "under mpirun bad input gets one line, and fails every rank") {
  write_array("A", "2 2", "2 1 0 4");
  write_array("singular", "2 2", "2 1 0 0");
  write_array("short", "2 2", "2 1");
  write_text("X", "precious");
  // The script records each rank's status and then succeeds, so that the launcher prints nothing of its own.
  write_text("rank.sh", program + " \"$@\"; echo $? >>statuses");

  const std::pair<std::string, std::string> refusals[] = {
      {"solve A A -o X --block 0", "--block"},
      {"solve A A -o X --ranks 3", "3 real ranks"},
      {"solve A missing -o X", "missing"},
      {"solve A short -o X", "short:"},
      {"solve singular A -o X", "row 2"},
      {"solve singular A -o X --grid 1x2", "row 2"},
      {"solve A A -o missing/X", "cannot write"},
      {"solve A A -o X --timeline t.json", "--timeline simulates"},
  };
  for (const auto& refusal : refusals) {
    INFO(refusal.first);
    write_text("statuses", "");
    shell(mpirun(3) + "sh rank.sh " + refusal.first).check_error_line(refusal.second);
    CHECK(read_text("statuses") == "1\n1\n1\n");
    CHECK(read_text("X") == "precious");
  }
}

TEST_CASE_FIXTURE(Folder, "under mpirun a failure on some ranks is printed once, and ends them all") {
  write_array("A", "1 1", "2");
  // Rank 0 gets correct arguments, and the other two ranks get `extra_arguments` as well.
  const auto check_printed_once = [&](const std::string& extra_arguments, const std::string& cause) {
    const Result result =
        shell(mpirun(1) + program + " invert A : -n 2 " + program + " invert A " + extra_arguments);
    CHECK(result.status != 0);
    CHECK_MESSAGE(contains(result.err, cause), result.err);
    CHECK(result.err.find(cause) == result.err.rfind(cause));
  };
  check_printed_once("--fast", "--fast");
  check_printed_once("--grid 9x9", "9 x 9 grid");  // This leaves rank 0 waiting inside the library.
}

TEST_SUITE_END();

}  // namespace cli_test
