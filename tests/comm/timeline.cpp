// Checks the timeline that the simulator records.

#include "../support/world.hpp"

#include <algorithm>
#include <cstdint>
#include <map>
#include <vector>

namespace {
using namespace support;
using Activity = Timeline::Activity;
using Spans = std::vector<Timeline::Span>;

TEST_SUITE("timelines") {
  TEST_CASE("a timeline has each rank's work, messages and waits, in its region alone") {
    Timeline timeline{std::vector<Timeline::Rank>(5)};
    const auto program = [&](const Simulated& world) {
      std::vector<double> data(8);
      detail::meter().flops += 1000;
      const auto work_and_send = [&] {
        if (world.rank() == 0) {
          detail::meter().flops += 10;
          send<double>(world, 1, data, {"a test"});
        } else {
          receive<double>(world, 0, data, {"a test"});
          detail::meter().flops += 2;
        }
      };
      CHECK(world.measure(work_and_send, timeline).seconds == 9);
      work_and_send();
    };
    simulate(2, program, {.machine = {.per_message = 1, .per_word = 0.25, .per_flop = 0.5}, .nodes = {4, 6}});

    REQUIRE(timeline.ranks.size() == 2);
    const std::int64_t message = timeline.ranks[0].spans.at(1).message;
    CHECK(timeline.ranks[1].node == 6);
    CHECK(timeline.ranks[0].spans == Spans{{Activity::work, 0, 5, "", 10},
                                           {Activity::send, 5, 8, "a test", 8, 1, message},
                                           {Activity::wait, 5, 8, "a test"}});
    CHECK(timeline.ranks[1].spans == Spans{{Activity::receive, 5, 8, "a test", 8, 0, message},
                                           {Activity::wait, 0, 8, "a test"},
                                           {Activity::work, 8, 9, "", 2}});
  }

  TEST_CASE("a timeline shows a region that is measured within its own as one wait") {
    Timeline timeline;
    const auto work = [] { detail::meter().flops += 4; };
    const auto program = [&](const Simulated& world) {
      const auto outer = [&] {
        work();
        world.measure(work);
        work();
      };
      world.measure(outer, timeline);
    };
    simulate(3, program, {.machine = {.per_flop = 1}});
    CHECK(timeline.ranks.at(2).spans == Spans{{Activity::work, 0, 4, "", 4},
                                              {Activity::wait, 4, 8, "a measured region"},
                                              {Activity::work, 8, 12, "", 4}});
  }

  TEST_CASE("the timeline of a solve accounts for all its time, and pairs every send with a receive") {
    Timeline timeline;
    double seconds = 0;
    const auto program = [&](const Simulated& world) {
      const auto a = zeros<Dry<double>>(Grid{world}, 1500, 1500);
      auto b = zeros<Dry<double>>(a.grid(), 1500, 300);
      const auto solve = [&] { trsm(lower(a), b); };
      const Costs costs = world.measure(solve, timeline);
      CHECK(costs == world.measure(solve));
      if (world.rank() == 0) seconds = costs.seconds;
    };
    simulate(12, program, {.machine = {.per_word_on_link = 2e-9}, .ranks_per_node = 4});

    double last_end = 0;
    std::map<std::int64_t, Spans> messages;
    for (const Timeline::Rank& rank : timeline.ranks) {
      double processor = 0;
      std::map<Activity, double> ports;
      for (const Timeline::Span& span : rank.spans) {
        if (span.activity == Activity::work || span.activity == Activity::wait) {
          CHECK(span.begin == std::exchange(processor, span.end));
        } else {
          CHECK(span.begin >= std::exchange(ports[span.activity], span.end));
          messages[span.message].push_back(span);
        }
      }
      last_end = std::max(last_end, processor);
    }
    CHECK(last_end == seconds);
    CHECK(messages.size() > 100);
    for (auto& [number, ends] : messages) {
      REQUIRE(ends.size() == 2);
      if (ends[0].activity == Activity::receive) std::swap(ends[0], ends[1]);
      CHECK((ends[0].activity == Activity::send && ends[1].activity == Activity::receive));
      CHECK((ends[0].amount == ends[1].amount && ends[0].end <= ends[1].end));
    }
  }
}

}  // namespace
