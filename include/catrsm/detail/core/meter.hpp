#pragma once

#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <atomic>

namespace catrsm::detail {

/// The bytes of workspace that a call may take by default, however small its operands.
inline constexpr Index least_default_workspace = Index{256} << 20U;

/// The memory that the ranks of one simulation share.
class MemoryBudget {
 public:
  explicit MemoryBudget(Index limit) : limit_(limit) {}

  void take(Index bytes) {
    if (used_.fetch_add(bytes) <= limit_ - bytes) return;
    give_back(bytes);
    throw OutOfMemory(text("the simulated ranks together need more than ", limit_,
                           " bytes of memory; use fewer ranks, a workspace limit or a dry run"));
  }
  void give_back(Index bytes) { used_ -= bytes; }

 private:
  Index limit_;
  std::atomic<Index> used_ = 0;
};

/// What one rank has used. A rank is a thread, on either backend.
struct Meter {
  double flops = 0;     ///< multiply-adds
  Index workspace = 0;  ///< bytes
  Index peak_workspace = 0;
  MemoryBudget* budget = nullptr;

  void add_workspace(Index bytes) {
    workspace += bytes;
    peak_workspace = std::max(peak_workspace, workspace);
  }
};

inline Meter& meter() {
  thread_local Meter mine;
  return mine;
}

}  // namespace catrsm::detail
