// Tests of the subcommands `catrsm plan` and `catrsm bench`.

#include "folder.hpp"

#include <utility>

namespace cli_test {

TEST_CASE_FIXTURE(Folder, "catrsm plan shows the plan that a run uses, then others that differ from it") {
  for (const std::string problem :
       {"-n 3000 -k 200 --ranks 12", "-n 500 -k 9000 --ranks 9 --grid 2x4 --layout-block 7",
        "-n 2000 --ranks 16 --algorithm iterative --workspace-limit 3000000"}) {
    const Json ranking = run("plan --json --top 4 " + problem).json();
    const Json& plans = ranking.at("plans");
    REQUIRE(plans.size() == 4);
    CHECK(plans[0] == run("bench --dry --json " + problem).json().at("plan"));
    for (std::size_t i = 1; i < plans.size(); ++i) CHECK(plans[i] != plans[i - 1]);
    for (const Json& plan : plans)
      CHECK(plan.at("predicted").at("workspace") <= ranking.at("workspace_limit"));
  }
}

TEST_CASE_FIXTURE(Folder, "catrsm plan handles a million ranks, a prime count, and extreme sizes") {
  for (const std::string problem : {"-n 1000000 -k 50000 --ranks 1000000", "-n 1000000 --ranks 999983",
                                    "-n 1 --ranks 1000000", "-n 2147483647 -k 1 --grid 1000x1000"}) {
    const Result result = run("plan " + problem);
    CHECK_MESSAGE((result.status == 0 && contains(result.out, "choice")), problem, result.err);
  }
}

TEST_CASE_FIXTURE(Folder, "catrsm plan explains its columns, and takes a limit with a unit") {
  CHECK(contains(run("plan").out, "S is the messages, W the words of 8 bytes and F the multiply-adds"));
  for (const char* limit : {"67108864", "65536k", "64M"})
    CHECK(run(std::string("plan --json --workspace-limit ") + limit).json().at("workspace_limit") ==
          64 << 20);
}

TEST_CASE_FIXTURE(Folder, "catrsm bench checks its answer, and a dry run has the same costs") {
  for (const std::string operation : {"--operation solve", "--operation invert", "--operation factor",
                                      "--operation multiply", "--prepared"}) {
    const std::string command = "bench --json -n 150 -k 40 --ranks 6 --cube 1x3x2 " + operation;
    const Json real = run(command).json();
    const Json dry = run(command + " --dry").json();
    CHECK((real.at("error") > 0 && real.at("error") < 1e-14));
    CHECK(!dry.contains("error"));
    CHECK(dry.at("simulated") == real.at("simulated"));
  }
  CHECK(
      run("bench --json --dry --operation invert -n 80 --ranks 4 --block 40").json().at("plan").at("block") ==
      40);
}

TEST_CASE_FIXTURE(Folder, "catrsm bench finds the same error with any number of threads") {
  const auto error = [&](const std::string& threads) {
    return run("bench --json -n 400 --repeats 1 --threads " + threads).json().at("error").get<double>();
  };
  CHECK(error("1") < 1e-13);
  CHECK(error("3") == error("1"));
}

TEST_CASE_FIXTURE(Folder, "catrsm plan accepts a measured profile, and plans by a profile's costs") {
  CHECK(contains(run("bench --write-profile here").out, "mpirun"));
  CHECK(run("plan --json --ranks 4 --machine here").json().contains("plans"));
  // This returns the number of messages in the best plan, if each message takes `per_message` seconds.
  const auto messages = [&](const std::string& per_message) {
    write_text("profile", "catrsm-machine-profile 1\nper_message " + per_message + "\n");
    return run("plan --json -n 8192 -k 256 --ranks 64 --machine profile")
        .json()
        .at("plans")[0]
        .at("predicted")
        .at("S")
        .get<double>();
  };
  // Where messages are slow, the best plan must send far fewer of them.
  CHECK(4 * messages("1e-2") < messages("1e-7"));
}

TEST_CASE_FIXTURE(Folder, "catrsm plan and bench refuse impossible problems and bad options") {
  write_text("profile", "catrsm-machine-profile 3\n");
  const std::pair<std::string, std::string> refusals[] = {
      {"plan -n 0", "-n"},
      {"plan --ranks 4 --grid 3x2", "3 x 2 grid"},
      {"plan --ranks 4 --cube 2x2x2", "2 x 2 x 2 cube"},
      {"plan --ranks 4 --workspace-limit 8", "no plan fits"},
      {"plan --machine profile", "profile:1: "},
      {"plan --top 1001", "--top"},
      {"bench --threads 0", "--threads"},
      {"bench --operation invert --prepared", "--prepared"},
      {"bench -n 2000000000 --ranks 2", "Matrix"}};
  for (const auto& [arguments, cause] : refusals) {
    const Result result = run(arguments);
    CHECK_MESSAGE(result.status == 1, arguments);
    result.check_error_line(cause);
  }
}

}  // namespace cli_test
