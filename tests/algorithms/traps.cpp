// Checks that arithmetic whose result is discarded, such as an inverse that the guard rejects, sets off no
// floating-point trap and leaves no exception flag raised.

#include "../support/world.hpp"

#include <cfenv>
#include <functional>
#include <limits>

namespace {

using namespace support;

constexpr int faults = FE_OVERFLOW | FE_INVALID | FE_DIVBYZERO;

/// Runs `call` with traps enabled, and returns whether it left them enabled and left the flags clear.
bool is_quiet(const std::function<void()>& call) {
  std::feclearexcept(FE_ALL_EXCEPT);
  feenableexcept(faults);
  call();
  return fedisableexcept(faults) == faults && std::fetestexcept(faults) == 0;
}

TEST_SUITE("floating-point traps") {
  TEST_CASE("a solve whose inverted blocks overflow sets off no trap") {
    on_ranks(4, [](const World& world) {
      const auto a = generate(Grid{world}, 256, 256, [](Index i, Index j) { return i == j ? 1.0 : -1000; });
      for (const Index block : {16, 256}) {
        const Options options{.algorithm = Algorithm::iterative, .block = block};
        for (const bool prepared : {false, true}) {
          auto x =
              generate(a.grid(), 256, 5, [](Index i, Index) { return 1 - 1000 * static_cast<double>(i); });
          Report report;
          CHECK(is_quiet([&] {
            report = prepared ? Solver(lower(a), 5, options).solve(x) : trsm(lower(a), x, options);
          }));
          // The inverse of the larger block overflows. The verdict shows that the solve did compute it.
          if (block == 256) CHECK(report.verdict == Verdict::out_of_range);
          CHECK((gather(x).array() == 1).all());
        }
      }
    });
  }

  TEST_CASE("trsm and trtri set off no trap when only their first attempts overflow") {
    on_ranks(4, [](const World& world) {
      const Grid grid{world};
      auto x = scatter(grid, Eigen::Vector2d{1e200, 1e200});
      const auto a = scatter(grid, Eigen::Matrix2d{{1, 0}, {1, 1e-200}});
      CHECK(is_quiet([&] { trsm(lower(a), x, {.algorithm = Algorithm::iterative, .block = 2}); }));
      for (const Options& options :
           {Options{}, Options{.block = 1}, Options{.algorithm = Algorithm::substitution}}) {
        auto inverse = scatter(grid, Eigen::Matrix2d{{0x1p-600, 0}, {0x1p600, 0x1p600}});
        CHECK(is_quiet([&] { trtri(lower(inverse), options); }));
        const Eigen::MatrixXd whole = gather(inverse);
        if (is_root(grid)) CHECK(whole == Eigen::Matrix2d{{0x1p600, 0}, {-0x1p600, 0x1p-600}});
      }
    });
  }

  TEST_CASE("trmm never multiplies an infinity by the zeros that pad a kernel's operand") {
    constexpr double infinite = std::numeric_limits<double>::infinity();
    for (const int ranks : {1, 4}) {
      on_ranks(ranks, [](const World& world) {
        const auto a = generate(Grid{world}, 8, 8, [](Index i, Index j) { return i == j ? infinite : 1; });
        auto b = generate(a.grid(), 8, 5, [](Index, Index) { return 1.0; });
        if (world.size() == 1) CHECK(is_quiet([&] { trmm(lower(a), b); }));
        fill(b, [](Index i, Index) { return i == 4 ? infinite : 1; });
        CHECK(is_quiet([&] { trmm(lower(a, Diagonal::unit), b); }));
      });
    }
  }

  TEST_CASE("a solution that really overflows raises the overflow flag") {
    on_ranks(1, [](const World& world) {
      auto x = scatter(Grid{world}, Eigen::Vector2d{1e300, 0});
      const auto a = scatter(x.grid(), Eigen::Matrix2d{{1, 0}, {1e300, 1}});
      std::feclearexcept(FE_ALL_EXCEPT);
      trsm(lower(a), x, {.algorithm = Algorithm::iterative});
      CHECK(std::fetestexcept(FE_OVERFLOW) != 0);
    });
  }

  TEST_CASE(
      "an inverse that really overflows raises the overflow flag, although a smaller multiple would not") {
    on_ranks(1, [](const World& world) {
      // The entry below the diagonal of the inverse is −2¹⁰⁴⁰.
      auto a = scatter(Grid{world}, Eigen::Matrix2d{{0x1p-520, 0}, {1, 0x1p-520}});
      std::feclearexcept(FE_ALL_EXCEPT);
      trtri(lower(a));
      CHECK(std::fetestexcept(FE_OVERFLOW) != 0);
    });
  }
}

}  // namespace
