#pragma once

#include <catrsm/comm/communicator.hpp>
#include <catrsm/core/amount.hpp>
#include <catrsm/core/cost_model.hpp>
#include <catrsm/core/dry.hpp>
#include <catrsm/core/index.hpp>
#include <catrsm/core/machine.hpp>

#include <algorithm>
#include <functional>
#include <span>
#include <utility>
#include <vector>

namespace catrsm::detail {

/// Lookahead for a loop: the local work of one step is put off, and done bit by bit while the messages of the
/// next are under way. Those are taken to be like the last step's. The bits follow from the sizes alone, so
/// results repeat exactly.
class Lookahead {
 public:
  Lookahead() : outer_(std::exchange(innermost(), this)) {}
  Lookahead(const Lookahead&) = delete;
  Lookahead& operator=(const Lookahead&) = delete;
  ~Lookahead() { innermost() = outer_; }

  /// Finishes what is left, and puts off `work`, which will be given parts of [0, size) and must not
  /// communicate. Each part copies `overhead` bytes anew, so it is not started for a much shorter wait.
  void defer(Index size, Index overhead, std::function<void(Range)> work) {
    finish();
    work_ = std::move(work);
    left_ = {0, size};
    least_wait_ = least_wait(overhead).whole();
    expected_wait_ = waited_ = 0;
    for (const Index wait : std::exchange(waits_, {})) expected_wait_ += wait < least_wait_ ? 0 : wait;
  }

  static Amount least_wait(Amount overhead) { return overhead * 0.5; }

  void finish() {
    work_up_to(left_.end);
    work_ = nullptr;
  }

  /// A backend calls this once it has started these messages, before it waits for them.
  template <class T>
  static void work_during(std::span<const Send<T>> sends, std::span<const Receive<T>> receives) {
    for (Lookahead* lookahead = innermost(); lookahead; lookahead = lookahead->outer_) {
      lookahead->advance(std::max(wait_for<T>(sends), wait_for<T>(receives)));
    }
  }

 private:
  /// gemm slows down on thinner slices.
  static constexpr Index grain = 64;

  static Lookahead*& innermost() {
    thread_local Lookahead* lookahead = nullptr;
    return lookahead;
  }

  template <class T>
  static Index wait_for(const auto& messages) {
    Index bytes = 0;
    for (const auto& message : messages) bytes += latency_bytes + std::ssize(message.data) * bytes_of<T>;
    return bytes;
  }

  void advance(Index wait) {
    waits_.push_back(wait);
    if (wait < least_wait_) return;
    waited_ += wait;
    const Index due =
        waited_ < expected_wait_ ? (Amount(waited_) * left_.end / expected_wait_).whole() : left_.end;
    work_up_to(std::min(left_.end, round_up(due, grain)));
  }

  void work_up_to(Index end) {
    if (end > left_.begin) work_({std::exchange(left_.begin, end), end});
  }

  Lookahead* outer_;
  std::function<void(Range)> work_;
  Range left_;
  std::vector<Index> waits_;  ///< since the work was put off, each as a number of bytes
  Index least_wait_ = 0;
  Index waited_ = 0;
  Index expected_wait_ = 0;
};

/// As much of a step's waiting as a product of these sides can fill.
inline Amount fillable_seconds(const CostModel& model, const Estimate& step, Amount rows, Amount inner,
                               Amount cols) {
  const Amount a_wait = latency_bytes + word_bytes * step.words / std::max<Amount>(step.messages, 1);
  const Amount least =
      Lookahead::least_wait(model.bytes(std::min({rows * inner, inner * cols, rows * cols})));
  const Amount share = a_wait < least ? a_wait / least : 1;
  return share * sqrt(share) * model.waiting(step);
}

/// The same step, with local work done during `seconds` of its waiting. Not all of that is gained, since
/// within a node it is the processor that moves a message.
inline Estimate overlapped(Estimate step, Amount seconds) {
  step.seconds -= 0.7 * seconds;
  return step;
}

}  // namespace catrsm::detail
