#pragma once

#include <catrsm/detail/core/amount.hpp>
#include <catrsm/detail/core/list.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <functional>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Local work that a loop puts off, to be done while the messages of its next step are under way. Those are
/// taken to be like the last step's, and each gets its share of the work. The slices follow from the sizes
/// alone, so results repeat exactly, whenever messages arrive.
class Lookahead {
 public:
  /// Puts off `work`, behind any other. It will be given slices of [0, size), and must not communicate. Each
  /// slice copies `overhead` bytes anew, so none is started for a much shorter wait.
  void defer(Index size, Index overhead, std::function<void(Range)> work) {
    if (jobs_.empty()) {
      least_wait_ = least_wait(overhead).whole();
      expected_wait_ = waited_ = done_ = 0;
      for (const Index wait : waits_) expected_wait_ += wait < least_wait_ ? 0 : wait;
      waits_.clear();
    }
    jobs_.push_back({std::move(work), {total(), total() + size}});
  }

  /// Does the share of a wait for so many bytes, and calls `poll` between the slices.
  void work_during(Index wait, const std::function<void()>& poll) {
    waits_.push_back(wait);
    if (wait < least_wait_ || done_ >= total()) return;
    waited_ += wait;
    const Index share =
        waited_ < expected_wait_ ? (Amount(waited_) * total() / expected_wait_).whole() : total();
    const Index due = std::min(total(), round_up(share, thinnest_slice));
    const Index a_poll = (due - done_) / ceil_div(wait, bytes_a_poll);
    const Index thickest = std::clamp(a_poll - a_poll % thinnest_slice, thinnest_slice, usual_slice);
    // It takes a poll or two to get a message going, so the first slice is thin.
    for (Index slice = due - done_ > 4 * thinnest_slice ? thinnest_slice : thickest; done_ < due;
         slice = thickest) {
      poll();
      work_up_to(due - done_ < 2 * slice ? due : done_ + slice);
    }
  }

  /// Does what is left.
  void finish() {
    work_up_to(total());
    jobs_.clear();
    is_past_first_step_ = true;
  }

  /// Until then no rank has put anything off.
  bool is_past_first_step() const { return is_past_first_step_; }

  static Amount least_wait(Amount overhead) { return overhead * 0.25; }

 private:
  /// gemm slows down a little on slices thinner than the one, and much on those thinner than the other.
  static constexpr Index usual_slice = 1024;
  static constexpr Index thinnest_slice = 64;
  /// About as much as a socket's buffers keep moving between polls.
  static constexpr Index bytes_a_poll = Index{2} << 20U;

  struct Job {
    std::function<void(Range)> work;
    Range extent;  ///< with all the jobs laid end to end
  };

  Index total() const { return jobs_.empty() ? 0 : jobs_.back().extent.end; }

  void work_up_to(Index end) {
    for (const auto& [work, extent] : jobs_) {
      const Range slice{std::max(done_, extent.begin) - extent.begin,
                        std::min(end, extent.end) - extent.begin};
      if (!slice.empty()) work(slice);
    }
    done_ = end;
  }

  List<Job> jobs_;
  Index done_ = 0;
  bool is_past_first_step_ = false;
  std::vector<Index> waits_;  ///< since the first job was put off
  Index least_wait_ = 0;
  Index waited_ = 0;
  Index expected_wait_ = 0;
};

}  // namespace catrsm::detail
