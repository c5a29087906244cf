#pragma once

// A record of what each simulated rank did, and when. `Simulated::measure` fills it in, and
// <catrsm/interop/timeline_file.hpp> writes it for a viewer.

#include <cstdint>
#include <string>
#include <vector>

namespace catrsm {

/// The course of a measured region, in seconds from its start on the model Machine.
struct Timeline {
  /// A rank's processor either works or waits for messages. Meanwhile it can send one message, and receive
  /// one.
  enum class Activity { work, wait, send, receive };

  /// A stretch of time with one activity.
  struct Span {
    Activity activity;
    double begin;
    double end;
    std::string purpose{};     ///< The name of the messages' Purpose. It is empty for work.
    double amount = 0;         ///< The multiply-adds of work, or the words of a message.
    int peer = -1;             ///< The rank at the other end of a message.
    std::int64_t message = 0;  ///< A number that only the two ends of one message have.

    bool operator==(const Span&) const = default;
  };

  struct Rank {
    int node = 0;
    std::vector<Span> spans{};  ///< Those of each activity are in the order of time.

    bool operator==(const Rank&) const = default;
  };

  std::vector<Rank> ranks{};

  bool operator==(const Timeline&) const = default;
};

}  // namespace catrsm
