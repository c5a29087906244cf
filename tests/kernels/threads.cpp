// Tests of the threads that PackedKernels may use within a rank.

#include "../support/trials.hpp"

#include <catrsm/detail/core/thread_pool.hpp>

#include <atomic>
#include <cfenv>
#include <cstring>
#include <latch>
#include <stdexcept>
#include <thread>

namespace {
using namespace support;

/// Runs `task` once on the calling thread, and once on a helper at the same time.
void on_caller_and_helper(const std::function<void(bool is_helper)>& task) {
  const std::thread::id caller = std::this_thread::get_id();
  std::latch both_started(2);
  detail::for_each_task(2, 2, [&](Index) {
    both_started.arrive_and_wait();
    task(std::this_thread::get_id() != caller);
  });
}

/// Returns the answers of several routines, side by side, as the root gets them from kernels with this many
/// threads. Each rank's share of each problem is large enough to be shared among threads.
Eigen::MatrixXd answers_with_threads(const World& world, int threads) {
  constexpr Index n = 420;
  const Grid grid{world};
  const PackedKernels kernels{.threads = threads};
  Dice dice(1);
  const auto a = scatter(grid, dice.easy(n));
  Eigen::MatrixXd answers(n, 0);
  const auto record = [&](auto x, const auto& overwrite) {
    overwrite(x);
    const Eigen::MatrixXd whole = gather(x);
    answers.conservativeResize(n, answers.cols() + whole.cols());
    if (is_root(grid)) answers.rightCols(whole.cols()) = whole;
  };
  const auto b = scatter(grid, dice.matrix(n, 130));
  record(b, [&](auto& x) { trsm(lower(a), x, {}, kernels); });
  record(b, [&](auto& x) { trmm(transpose(x.view()), upper(a), {}, kernels); });
  record(b, [&](auto& x) { Solver(upper(a), 130, {}, kernels).solve(x); });
  record(a, [&](auto& x) { trtri(lower(x), {}, kernels); });
  record(a, [&](auto& x) { potrf(lower(x), {}, kernels); });
  return answers;
}

TEST_SUITE("threads in a rank") {
  TEST_CASE(
      "answers have the same bits for any number of threads, even if the ranks have different numbers") {
    for (const int ranks : {1, 2}) {
      on_ranks(ranks, [](const World& world) {
        const Eigen::MatrixXd alone = answers_with_threads(world, 1);
        const Eigen::MatrixXd shared = answers_with_threads(world, 3 - world.rank());
        if (world.rank() == 0)
          CHECK(std::memcmp(alone.data(), shared.data(), alone.size() * sizeof(double)) == 0);
      });
    }
  }

  TEST_CASE("a thin product has the same bits for any number of threads") {
    Dice dice(1);
    constexpr Index m = 7000;
    constexpr Index depth = 50;
    const Eigen::VectorXd a = dice.matrix(m * depth, 1);
    const Eigen::VectorXd b = dice.matrix(depth, 1);
    for (const Op op : {Op::none, Op::transpose}) {
      const Block<const double> stored = op == Op::none ? Block<const double>{a.data(), m, depth, m}
                                                        : Block<const double>{a.data(), depth, m, depth};
      const auto product = [&](int threads) {
        Eigen::VectorXd c = Eigen::VectorXd::Ones(m);
        PackedKernels{threads}.multiply_add(0.3, op, stored, Op::none, {b.data(), depth, 1, depth},
                                            {c.data(), m, 1, m});
        return c;
      };
      CHECK(product(1) == product(2));
    }
  }

  TEST_CASE("fewer than one thread on some rank is an error on every rank") {
    on_ranks(3, [](const World& world) {
      auto a = generate(Grid{world}, 4, 4, [](Index, Index) { return 1.0; });
      CHECK_THROWS_WITH_AS(trtri(lower(a), {}, PackedKernels{.threads = world.rank() == 1 ? 0 : 1}),
                           doctest::Contains("the kernels have 0 threads, but need at least 1"),
                           InvalidArgument);
    });
  }

  TEST_CASE("a helper thread rounds as its caller does, and hands back the flags that it raises") {
    on_caller_and_helper(
        [](bool) {});  // The helper starts here, so it does not inherit the mode that is set below.
    std::fesetround(FE_UPWARD);
    std::feclearexcept(FE_ALL_EXCEPT);
    int mode_of_helper = 0;
    on_caller_and_helper([&](bool is_helper) {
      if (!is_helper) return;
      mode_of_helper = std::fegetround();
      std::feraiseexcept(FE_DIVBYZERO);
    });
    std::fesetround(FE_TONEAREST);
    CHECK(mode_of_helper == FE_UPWARD);
    CHECK(std::fetestexcept(FE_DIVBYZERO) != 0);

    std::feclearexcept(FE_ALL_EXCEPT);
    on_caller_and_helper([](bool) {});
    CHECK(std::fetestexcept(FE_DIVBYZERO) == 0);
  }

  TEST_CASE("an exception on a helper thread reaches the caller, and the next job does every task once") {
    const auto fail_on_helper = [](bool is_helper) {
      if (is_helper) throw std::runtime_error("the task failed");
    };
    CHECK_THROWS_AS(on_caller_and_helper(fail_on_helper), std::runtime_error);
    std::atomic<Index> sum = 0;
    detail::for_each_task(4, 100, [&](Index task) { sum += task + 1; });
    CHECK(sum == 5050);
  }
}

}  // namespace
