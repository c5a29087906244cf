#pragma once

// A Timeline in Google's Trace Event Format, which is JSON that Perfetto and Chrome open.
//
// Each rank is a "process" with three "threads": its processor, its sends and its receives. Each span is a
// "complete event", and a pair of "flow events" draws an arrow from each send to its receive.

#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/timeline.hpp>

#include <array>
#include <charconv>
#include <cmath>
#include <cstddef>
#include <string>
#include <string_view>

namespace catrsm::detail {

/// This version of our use of the format is written into each file.
inline constexpr int timeline_file_version = 1;

/// Returns a text as a JSON string. Bytes beyond ASCII are passed on, as UTF-8.
inline std::string json_string(std::string_view characters) {
  constexpr std::string_view hex_digits = "0123456789abcdef";
  std::string quoted = "\"";
  for (const char character : characters) {
    const auto code = static_cast<unsigned char>(character);
    if (character == '"' || character == '\\' || code < ' ') {
      quoted += {'\\', 'u', '0', '0', hex_digits[code / 16], hex_digits[code % 16]};
    } else {
      quoted += character;
    }
  }
  return quoted + '"';
}

/// Returns a number in the fewest digits that read back exactly. Throws InvalidArgument unless it is finite.
inline std::string json_number(double number) {
  if (!std::isfinite(number)) throw InvalidArgument("a timeline has a time or an amount that is not finite");
  std::array<char, 32> numeral{};  // A double needs at most 24 characters.
  return {numeral.data(), std::to_chars(numeral.data(), numeral.data() + numeral.size(), number).ptr};
}

/// The threads of a rank, in the order of their numbers.
inline constexpr std::array<std::string_view, 3> trace_threads{"processor", "sends", "receives"};

inline int trace_thread_of(Timeline::Activity activity) {
  if (activity == Timeline::Activity::send) return 1;
  return activity == Timeline::Activity::receive ? 2 : 0;
}

/// Returns the members that say where an event goes. Viewers keep the number 0 for the system's idle task,
/// and may take threads of one number for the same thread. So all the numbers differ, and start from 1.
inline std::string trace_place(std::size_t rank, int thread) {
  const std::size_t process = 1 + rank * trace_threads.size();
  return R"("pid":)" + std::to_string(process) + R"(,"tid":)" + std::to_string(process + thread);
}

/// Returns the events that name a rank and its threads. Like all events, each starts with a comma.
inline std::string trace_names(std::size_t rank, int node) {
  const auto name = [&](std::string_view what, int thread, std::string_view value) {
    return text(",\n", R"({"ph":"M","name":")", what, R"(",)", trace_place(rank, thread),
                R"(,"args":{"name":")", value, R"("}})");
  };
  std::string events = name("process_name", 0, text("rank ", rank, " on node ", node));
  for (int thread = 0; thread < int{trace_threads.size()}; ++thread)
    events += name("thread_name", thread, trace_threads[thread]);
  return events;
}

/// Returns the events of one span.
inline std::string trace_events(std::size_t rank, const Timeline::Span& span) {
  // The format counts microseconds, and Perfetto rounds them to nanoseconds. Rounding both ends first keeps a
  // span from seeming to overlap the next.
  const double begin = std::round(span.begin * 1e9);
  const double end = std::round(span.end * 1e9);
  const std::string where_and_when =
      trace_place(rank, trace_thread_of(span.activity)) + R"(,"ts":)" + json_number(begin / 1000);
  const auto complete_event = [&](const std::string& name, const std::string& arguments) {
    return ",\n" + (R"({"ph":"X","name":)" + json_string(name)) + ',' + where_and_when + R"(,"dur":)" +
           json_number((end - begin) / 1000) + R"(,"args":{)" + arguments + "}}";
  };

  if (span.activity == Timeline::Activity::work)
    return complete_event("work", R"("multiply-adds":)" + json_number(span.amount));
  if (span.activity == Timeline::Activity::wait) return complete_event("wait: " + span.purpose, "");

  const bool is_send = span.activity == Timeline::Activity::send;
  const std::string peer = (is_send ? R"("to":)" : R"("from":)") + std::to_string(span.peer);
  const std::string end_of_arrow = is_send ? R"({"ph":"s",)" : R"({"ph":"f","bp":"e",)";
  return complete_event(span.purpose, peer + R"(,"words":)" + json_number(span.amount)) + ",\n" +
         end_of_arrow + R"("name":"message","cat":"message","id":)" + std::to_string(span.message) + ',' +
         where_and_when + '}';
}

/// Calls `write(text)` with one part of the file after another.
void for_each_part_of_trace(const Timeline& timeline, const auto& write) {
  // The first event does nothing, but lets all the others start with a comma.
  write(text(R"({"otherData":{"format":"catrsm-timeline","version":)", timeline_file_version, "},\n",
             R"("traceEvents":[{"ph":"M","name":"process_sort_index","pid":1,"args":{"sort_index":0}})"));
  for (std::size_t rank = 0; rank < timeline.ranks.size(); ++rank) {
    write(trace_names(rank, timeline.ranks[rank].node));
    for (const Timeline::Span& span : timeline.ranks[rank].spans) write(trace_events(rank, span));
  }
  write("\n]}\n");
}

}  // namespace catrsm::detail
