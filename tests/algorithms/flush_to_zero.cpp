// Tests the guard and the norms when subnormal numbers are flushed to zero. Intel's compilers and
// -ffast-math start a program in that mode, in which a tiny residual looks like an exact answer.

#include "../support/guarded_calls.hpp"

#ifdef __x86_64__

#include <pmmintrin.h>

namespace {
using namespace support;

/// While this object lives, the thread treats subnormal operands and results as zero.
class FlushToZero {
 public:
  FlushToZero() { _mm_setcsr(saved_mode_ | _MM_FLUSH_ZERO_ON | _MM_DENORMALS_ZERO_ON); }
  FlushToZero(const FlushToZero&) = delete;
  FlushToZero& operator=(const FlushToZero&) = delete;
  ~FlushToZero() { _mm_setcsr(saved_mode_); }

 private:
  unsigned saved_mode_ = _mm_getcsr();
};

TEST_SUITE("flush to zero") {
  TEST_CASE("a guarded solve meets both error bounds even if its residual is flushed to zero") {
    // This kernel is so wide that substitution itself loses nothing to underflow at these scales.
    const Eigen::MatrixXd l = cholesky_factor(lower_of(128, [](Index i, Index j) {
      return std::exp(-std::pow(static_cast<double>(i - j) / 32, 2)) + (i == j ? 1e-12 : 0);
    }));
    const Eigen::MatrixXd signs = Dice(1).matrix(128, 1).cwiseSign();
    for (const double scale : {1e-290, 1e-294, 1e-296, 1e-298, 1e-299}) {
      const LinearSystem system{l, precise_product(l, scale * signs).cast<double>()};
      on_ranks(2, [&](const World& world) {
        for (const Call call : {Call::left, Call::backwards, Call::prepared}) {
          const Answer answer = [&] {
            const FlushToZero flushing;
            return solve_system(Grid{world}, system, {.algorithm = Algorithm::iterative, .block = 16}, call);
          }();
          if (world.rank() == 0) CHECK_MESSAGE(solve_ratios(l, answer.x, system.b)[0].hold(), scale);
        }
      });
    }
  }

  TEST_CASE("the guard does not accept an inverse whose residual is flushed to zero") {
    const Eigen::MatrixXd l = 0x1p-1000 * Eigen::MatrixXd(Dice(1).easy(64).triangularView<Eigen::Lower>());
    on_ranks(4, [&](const World& world) {
      const FlushToZero flushing;
      CHECK(invert_triangle(Grid{world}, l, {.inversion_block = 8}).report.verdict == Verdict::out_of_range);
    });
  }

  TEST_CASE("a norm is right when only some ranks flush subnormal numbers to zero") {
    on_ranks(4, [](const World& world) {
      // The fourth power of this entry is subnormal. If ranks used that power to decide how to scale the
      // sum, those that flush would disagree with the others.
      constexpr double entry = 0x1p-260;
      const auto a = generate(Grid{world}, 8, 8, [](Index, Index) { return entry; });
      const auto norm_when_flushing = [&] {
        const FlushToZero flushing;
        return norm(a);
      };
      CHECK((world.rank() % 2 == 0 ? norm_when_flushing() : norm(a)) == 8 * entry);
    });
  }
}

}  // namespace

#endif
