#pragma once

// The clocks of one simulated rank.
//
// The model of a rank is a processor with two ports, one that sends and one that receives. Each port carries
// one message at a time, and the processor may compute meanwhile. So each of the three has its own clock.
// Local work is first counted on the thread's meter (core/meter.hpp), and reaches the processor's clock in
// `now`.

#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/comm/simulator/network.hpp>
#include <catrsm/detail/comm/simulator/switchboard.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/index.hpp>
#include <catrsm/timeline.hpp>

#include <algorithm>
#include <cstdint>
#include <mutex>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// The state of one simulated rank. Only that rank's thread uses it.
struct SimulatedRank {
  Switchboard* switchboard;
  const SimulatedNetwork* network;
  int rank;
  int rank_count;
  Clock processor{};     ///< The processor's time, without the flops that are still on the meter.
  Clock send_port{};     ///< The time at which the sending port is next free.
  Clock receive_port{};  ///< The time at which the receiving port is next free.
  int epoch = 0;         ///< Messages compete for links only if they have the same epoch.
  std::int64_t messages_sent = 0;
  std::vector<Timeline::Span>* spans =
      nullptr;  ///< The rank's activities are recorded here, unless it is null.

  /// Returns the processor's time, after moving the flops that the meter has counted onto its clock.
  Clock now() {
    const double flops = std::exchange(meter().flops, 0);
    const double begin = processor.seconds;
    processor = processor + Clock::work(flops, network->machine);
    if (spans && flops > 0)
      spans->push_back(
          {.activity = Timeline::Activity::work, .begin = begin, .end = processor.seconds, .amount = flops});
    return processor;
  }

  void set_all_clocks(const Clock& time) {
    processor = time;
    send_port = time;
    receive_port = time;
    ++epoch;
  }

  /// Returns a number that no other message of the run has.
  std::int64_t next_message_number() { return ++messages_sent * rank_count + rank; }
};

/// A region of a rank's program whose costs are counted from zero, for `Simulated::measure`.
class MeasuredRegion {
 public:
  /// Begins the region: it saves the rank's time and peak workspace, and resets both. If there is a
  /// `timeline`, the rank's activities are recorded for it.
  MeasuredRegion(SimulatedRank& rank, Timeline* timeline)
      : rank_(rank),
        timeline_(timeline),
        time_before_(rank.now()),
        workspace_before_(meter().workspace),
        peak_before_(meter().peak_workspace),
        outer_spans_(std::exchange(rank.spans, timeline ? &spans_ : nullptr)) {
    rank.set_all_clocks({});
    meter().peak_workspace = workspace_before_;
  }
  MeasuredRegion(const MeasuredRegion&) = delete;
  MeasuredRegion& operator=(const MeasuredRegion&) = delete;
  ~MeasuredRegion() { rank_.spans = outer_spans_; }

  /// Returns the most bytes that the region has held at once, beyond those that were held when it began.
  Index peak_workspace() const { return meter().peak_workspace - workspace_before_; }

  /// Returns this rank's time in the region. It stops recording, and puts the rank's record into the
  /// timeline.
  Clock stop() {
    const Clock time = rank_.now();
    rank_.spans = nullptr;
    ++rank_.epoch;  // Later messages must not take the links from ranks that are still in the region.
    if (timeline_) {
      static std::mutex mutex;  // All the ranks write to the same timeline.
      const std::scoped_lock lock(mutex);
      timeline_->ranks.resize(rank_.rank_count);
      timeline_->ranks[rank_.rank] = {rank_.network->nodes[rank_.rank], std::move(spans_)};
    }
    return time;
  }

  /// Ends the region, and goes back to counting the whole run, to which the region adds `duration`.
  void end(const Clock& duration) const {
    rank_.set_all_clocks(time_before_ + duration);
    meter().peak_workspace = std::max(meter().peak_workspace, peak_before_);
    // The timeline of a region around this one shows this one as a single wait.
    if (outer_spans_) {
      outer_spans_->push_back(
          {Timeline::Activity::wait, time_before_.seconds, rank_.processor.seconds, "a measured region"});
    }
  }

 private:
  SimulatedRank& rank_;
  Timeline* timeline_;
  Clock time_before_;
  Index workspace_before_;
  Index peak_before_;
  std::vector<Timeline::Span> spans_;
  std::vector<Timeline::Span>* outer_spans_;
};

}  // namespace catrsm::detail
