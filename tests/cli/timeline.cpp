// Tests of the options --timeline and --ranks-per-node, and of the file that a timeline is written to.

#include "folder.hpp"

#include <catrsm/interop/timeline_file.hpp>

#include <cmath>
#include <map>

namespace cli_test {

TEST_CASE_FIXTURE(
    Folder, "a timeline's file has an event for all the time of a call, and an arrow for each message") {
  const Json summary =
      run("bench --dry --json -n 900 -k 200 --ranks 6 --ranks-per-node 3 --timeline t.json").json();
  const Json file = Json::parse(read_text("t.json"));
  CHECK(file.at("otherData") == Json{{"format", "catrsm-timeline"}, {"version", 1}});

  double work = 0;
  double last_end = 0;
  std::map<std::string, int> counts;
  std::vector<std::string> processes;
  for (const Json& event : file.at("traceEvents")) {
    ++counts[event.at("ph")];
    if (event.at("name") == "process_name") processes.push_back(event.at("args").at("name"));
    if (event.at("ph") != "X") continue;
    if (event.at("name") == "work") work += event.at("dur").get<double>();
    last_end = std::max(last_end, event.at("ts").get<double>() + event.at("dur").get<double>());
  }
  REQUIRE(processes.size() == 6);
  CHECK(processes[4] == "rank 4 on node 1");
  CHECK((counts["s"] > 0 && counts["s"] == counts["f"]));

  // The file counts microseconds, to the nearest nanosecond.
  const double seconds = summary.at("simulated").at("seconds");
  const Json& shares = summary.at("timeline");
  CHECK(std::abs(last_end - 1e6 * seconds) < 0.002);
  CHECK(std::abs(work / 6 - 1e6 * shares.at("work").get<double>()) < 0.001 * counts["X"]);
  double sum = shares.at("work").get<double>() + shares.at("idle").get<double>();
  for (const Json& wait : shares.at("waits")) sum += wait.get<double>();
  CHECK(std::abs(sum - seconds) < 1e-12 * seconds);
}

TEST_CASE_FIXTURE(Folder, "nodes that share a slow link take longer than one node") {
  write_text("profile", "catrsm-machine-profile 2\nper_word_on_link 1e-7\n");
  const auto seconds = [&](const std::string& ranks_per_node) {
    const Json summary =
        run("bench --dry --json -n 900 --ranks 4 --machine profile --ranks-per-node " + ranks_per_node)
            .json();
    return summary.at("simulated").at("seconds").get<double>();
  };
  CHECK(seconds("2") > 2 * seconds("4"));
}

TEST_CASE_FIXTURE(Folder,
                  "a timeline may go to standard output, but never over another file of the command") {
  write_array("A", "2 2", "2 1 0 4");
  write_array("B", "2 1", "2 9");
  const Result piped = run("solve A B --ranks 2 --timeline -");
  CHECK(Json::parse(piped.out).contains("traceEvents"));
  CHECK(contains(piped.err, "on average, a rank works"));

  const std::string before = read_text("B");
  run("solve A B --timeline ./B").check_error_line("would overwrite B");
  run("solve A - --timeline B <B").check_error_line("would overwrite standard input");
  run("bench --write-profile P --timeline t.json").check_error_line("excludes");
  run("solve A B -o X --timeline ./X").check_error_line("cannot both write");
  run("solve A B -o - --timeline -").check_error_line("cannot both write");
  run("solve A B -o B --timeline missing/t.json").check_error_line("cannot write");
  CHECK(read_text("B") == before);
}

TEST_CASE_FIXTURE(Folder, "a timeline's file quotes any purpose, and refuses a time that is not finite") {
  const std::string path = shell("pwd | tr -d '\\n'").out + "/t.json";
  const std::string purpose = "a \"quoted\" \\ name\n\tin é";
  catrsm::Timeline timeline{{{.node = 0, .spans = {{catrsm::Timeline::Activity::wait, 0, 1, purpose}}}}};
  catrsm::write_timeline(path, timeline);
  const std::string written = read_text("t.json");
  CHECK(Json::parse(written).at("traceEvents").back().at("name") == "wait: " + purpose);

  timeline.ranks[0].spans[0].end = HUGE_VAL;
  CHECK_THROWS_AS(catrsm::write_timeline(path, timeline), catrsm::InvalidArgument);
  CHECK(read_text("t.json") == written);
}

}  // namespace cli_test
