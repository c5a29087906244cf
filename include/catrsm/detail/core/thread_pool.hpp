#pragma once

// Threads that help one rank with its arithmetic. They never communicate.
//
// A thread that asks for helpers gets a pool of its own, which lasts as long as it does. The helpers sleep
// between jobs. They take on the caller's rounding mode and traps, and hand back the flags that they raise.
// So a job has the same effects whichever thread does each of its tasks.

#include <catrsm/detail/core/list.hpp>
#include <catrsm/detail/core/per_thread.hpp>
#include <catrsm/index.hpp>

#if __has_include(<unistd.h>)
#include <unistd.h>
#endif

#include <algorithm>
#include <cfenv>
#include <condition_variable>
#include <exception>
#include <functional>
#include <iterator>
#include <memory>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

namespace catrsm::detail {

class ThreadPool {
 public:
  using Task = std::function<void(Index)>;

  ThreadPool() = default;
  ThreadPool(const ThreadPool&) = delete;
  ThreadPool& operator=(const ThreadPool&) = delete;
  ~ThreadPool() {
    {
      const std::scoped_lock lock(mutex_);
      is_closing_ = true;
    }
    job_posted_.notify_all();
    for (std::thread& helper : helpers_) helper.join();
  }

  /// Returns the calling thread's pool.
  static ThreadPool& of_this_thread() {
    auto& pool = per_thread<std::unique_ptr<ThreadPool, DeleteUnlessForked>>();
    if (!pool || pool->is_forked()) pool.reset(new ThreadPool);
    return *pool;
  }

  /// Calls `task(i)` for each i in [0, count), on up to `threads` threads, of which the caller is one. Tasks
  /// start in the order of i. If one throws, no more are started, and the exception is thrown again here.
  void run(int threads, Index count, const Task& task) {
    hire(threads - 1);
    std::unique_lock lock(mutex_);
    job_ = {.task = &task, .count = count, .vacancies = threads - 1};
    std::fegetenv(&job_.environment);
    job_posted_.notify_all();

    take_tasks(lock);
    job_done_.wait(lock, [&] { return job_.helpers_at_work == 0; });
    std::feraiseexcept(job_.flags_raised);
    if (job_.failure) std::rethrow_exception(std::exchange(job_.failure, nullptr));
  }

 private:
  struct Job {
    const Task* task = nullptr;
    Index count = 0;
    Index next = 0;     ///< This is the first task that has not been started.
    int vacancies = 0;  ///< This many more helpers may join.
    int helpers_at_work = 0;
    int flags_raised = 0;
    std::fenv_t environment{};
    std::exception_ptr failure{};
  };

  /// A child process inherits a pool but none of its threads, so it would wait for ever for them to end.
  struct DeleteUnlessForked {
    void operator()(ThreadPool* pool) const {
      if (!pool->is_forked()) delete pool;
    }
  };

  static long this_process() {
#if __has_include(<unistd.h>)
    return getpid();
#else
    return 0;
#endif
  }

  bool is_forked() const { return process_ != this_process(); }

  /// Starts helpers until there are `count`, or until the system refuses. Fewer only take longer.
  void hire(int count) {
    helpers_.reserve(count);
    while (std::ssize(helpers_) < count && !was_refused_) {
      try {
        helpers_.push_back(std::thread([this] { help(); }));
      } catch (const std::system_error&) {
        was_refused_ = true;
      }
    }
  }

  /// This is all that a helper does.
  void help() {
    std::unique_lock lock(mutex_);
    while (true) {
      job_posted_.wait(lock, [&] { return is_closing_ || (job_.vacancies > 0 && job_.next < job_.count); });
      if (is_closing_) return;
      --job_.vacancies;
      ++job_.helpers_at_work;
      std::fesetenv(&job_.environment);
      std::feclearexcept(FE_ALL_EXCEPT);
      take_tasks(lock);
      job_.flags_raised |= std::fetestexcept(FE_ALL_EXCEPT);
      if (--job_.helpers_at_work == 0) job_done_.notify_one();
    }
  }

  /// Does tasks until none is left to start. The lock is held on entry and on return, but not during a task.
  void take_tasks(std::unique_lock<std::mutex>& lock) {
    while (job_.next < job_.count) {
      const Index number = job_.next++;
      std::exception_ptr failure;
      lock.unlock();
      try {
        (*job_.task)(number);
      } catch (...) {
        failure = std::current_exception();
      }
      lock.lock();
      if (failure) {
        job_.failure = failure;
        job_.next = job_.count;
      }
    }
  }

  std::mutex mutex_;  ///< This guards `job_` and `is_closing_`.
  std::condition_variable job_posted_;
  std::condition_variable job_done_;
  Job job_;
  bool is_closing_ = false;
  List<std::thread> helpers_;
  bool was_refused_ = false;
  long process_ = this_process();
};

/// Calls `task(i)` for each i in [0, count), on up to `threads` threads. The tasks must be independent, and
/// must not themselves ask for threads.
template <class Task>
void for_each_task(int threads, Index count, const Task& task) {
  if (threads > 1 && count > 1)
    return ThreadPool::of_this_thread().run(static_cast<int>(std::min<Index>(threads, count)), count,
                                            std::cref(task));
  for (Index number = 0; number < count; ++number) task(number);
}

}  // namespace catrsm::detail
