#pragma once

// The clocks of one simulated rank.
//
// The model of a rank is a processor with two ports, one that sends and one that receives. Each port carries
// one message at a time, and the processor may compute meanwhile. So each of the three has its own clock.
// Local work is first counted on the thread's meter (core/meter.hpp), and reaches the processor's clock in
// `now`.

#include <catrsm/detail/comm/simulator/clock.hpp>
#include <catrsm/detail/comm/simulator/switchboard.hpp>
#include <catrsm/detail/core/meter.hpp>
#include <catrsm/index.hpp>
#include <catrsm/machine.hpp>

#include <algorithm>

namespace catrsm::detail {

/// The state of one simulated rank. Only that rank's thread uses it.
struct SimulatedRank {
  Switchboard* switchboard;
  const Machine* machine;
  int rank;
  int rank_count;
  Clock processor{};     ///< The processor's time, without the flops that are still on the meter.
  Clock send_port{};     ///< The time at which the sending port is next free.
  Clock receive_port{};  ///< The time at which the receiving port is next free.

  /// Returns the processor's time, after moving the flops that the meter has counted onto its clock.
  Clock now() {
    processor = processor + Clock::work(meter().flops, *machine);
    meter().flops = 0;
    return processor;
  }

  void set_all_clocks(const Clock& time) {
    processor = time;
    send_port = time;
    receive_port = time;
  }
};

/// A region of a rank's program whose costs are counted from zero, for `Simulated::measure`.
class MeasuredRegion {
 public:
  /// Begins the region: it saves the rank's time and peak workspace, and resets both.
  explicit MeasuredRegion(SimulatedRank& rank)
      : rank_(rank),
        time_before_(rank.now()),
        workspace_before_(meter().workspace),
        peak_before_(meter().peak_workspace) {
    rank.set_all_clocks({});
    meter().peak_workspace = workspace_before_;
  }

  /// Returns the most bytes that the region has held at once, beyond those that were held when it began.
  Index peak_workspace() const { return meter().peak_workspace - workspace_before_; }

  /// Ends the region, and goes back to counting the whole run, to which the region adds `duration`.
  void end(const Clock& duration) const {
    rank_.set_all_clocks(time_before_ + duration);
    meter().peak_workspace = std::max(meter().peak_workspace, peak_before_);
  }

 private:
  SimulatedRank& rank_;
  Clock time_before_;
  Index workspace_before_;
  Index peak_before_;
};

}  // namespace catrsm::detail
