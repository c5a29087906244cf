// Scalars for which the usual short cuts, or the compiler's runtime, do not serve.
#include "../support/numbers.hpp"
#include "../support/world.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <unsupported/Eigen/AutoDiff>

namespace {

using namespace support;

TEST_SUITE("awkward scalars") {
  TEST_CASE("an α or β that equals 0 or 1 keeps its slope") {
    using T = Eigen::AutoDiffScalar<Eigen::VectorXd>;
    on_ranks(2, [](const World& world) {
      const Grid grid{world};
      const auto single = [&](double value) {
        return generate(grid, 1, 1, [=](Index, Index) { return T(value, Eigen::VectorXd::Zero(1)); });
      };
      const auto two = single(2);
      const auto six = single(6);
      const auto slope_after = [&](const std::function<void(MatrixView<T, Grid<World>>)>& call,
                                   double wanted) {
        auto b = six;
        call(b.view());
        return !is_root(grid) || b.view().local(0, 0).derivatives() == Eigen::VectorXd::Constant(1, wanted);
      };
      for (const double value : {0, 1}) {
        const T t(value, 1, 0);
        CHECK(slope_after([&](const auto& b) { trsm(t, lower(two), b); }, 3));
        CHECK(slope_after([&](const auto& b) { trsm(t, b, upper(two)); }, 3));
        CHECK(slope_after([&](const auto& b) { Solver(lower(two), 1).solve(t, b); }, 3));
        CHECK(slope_after([&](const auto& b) { trmm(t, lower(two), b); }, 12));
        CHECK(slope_after([&](const auto& c) { gemm(t, two, six, T(1), c); }, 12));
        CHECK(slope_after([&](const auto& c) { gemm(T(1), two, two, t, c); }, 6));
      }
      auto c = single(not_a_number);
      gemm(two, six, c);
      if (is_root(grid)) CHECK(c.view().local(0, 0).value() == 12);
    });
  }

  TEST_CASE("an α or β that equals 0 lets no NaN through, in a scalar with no traits") {
    using T = Eigen::AutoDiffScalar<Eigen::VectorXd>;
    for (const int ranks : {1, 4}) {
      on_ranks(ranks, [](const World& world) {
        const auto all = [&](double value) {
          return generate(Grid{world}, 9, 9,
                          [=](Index, Index) { return T(value, Eigen::VectorXd::Zero(1)); });
        };
        const auto nans = all(not_a_number);
        const auto ones = all(1);
        const auto leaves = [&](double before, double after,
                                const std::function<void(MatrixView<T, Grid<World>>)>& call) {
          auto c = all(before);
          call(c.view());
          const T last = diagonal(c)(8);
          return last.value() == after && last.derivatives().isZero(0);
        };
        const T zero(0, Eigen::VectorXd::Zero(1));
        CHECK(leaves(not_a_number, 0, [&](const auto& b) { trsm(zero, lower(ones), b); }));
        CHECK(leaves(3, 0, [&](const auto& b) { trsm(zero, b, upper(nans)); }));
        CHECK(leaves(3, 0, [&](const auto& b) { trsm(zero, lower(all(0)), b); }));
        CHECK(leaves(3, 0, [&](const auto& b) { Solver(lower(nans), 1).solve(zero, b); }));
        CHECK(leaves(3, 0, [&](const auto& b) { trmm(zero, lower(nans, Diagonal::unit), b); }));
        CHECK(leaves(3, 6, [&](const auto& c) { gemm(zero, nans, ones, T(2), c); }));
        CHECK(leaves(3, 6, [&](const auto& c) { gemm(zero, ones, all(INFINITY), T(2), c); }));
        CHECK(leaves(not_a_number, 18, [&](const auto& c) { gemm(T(2), ones, ones, zero, c); }));
        CHECK(leaves(3, 6, [&](const auto& c) { syrk(zero, nans, T(2), lower(c)); }));
        CHECK(leaves(not_a_number, 18, [&](const auto& c) { syrk(T(2), ones, zero, upper(c)); }));
        CHECK(leaves(3, 6, [&](const auto& b) { add(zero, nans, T(2), b); }));
        CHECK(leaves(not_a_number, 2, [&](const auto& b) { add(T(2), ones, zero, b); }));
        CHECK(leaves(not_a_number, 0, [&](const auto& a) { scale(zero, a); }));
      });
    }
  }

  TEST_CASE("an epsilon that is too small for a double still guards") {
    using T = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<400>>;
    on_ranks(4, [](const World& world) {
      for (const double below : {0.0, 0.01, 1e30}) {
        auto a = generate(Grid{world}, 16, 16,
                          [=](Index i, Index j) { return i == j ? T(2) : T(T(below) / (i + j)); });
        auto x = generate(a.grid(), 16, 2, [](Index i, Index) { return T(T(1) / (i + 3)); });
        trmm(lower(a), x);
        const Report solved = trsm(lower(a), x, {.algorithm = Algorithm::iterative, .block = 8});
        CHECK((solved.verdict == Verdict::accepted) == (below < 1));
        if (below < 1) CHECK(trtri(lower(a), {.inversion_block = 4}).verdict == Verdict::accepted);
      }
    });
  }

#ifdef __FLT16_MAX__
  TEST_CASE("_Float16") {
    on_ranks(4, [](const World& world) {
      const auto a = generate(Grid{world}, 12, 12, [](Index, Index) { return _Float16(2); });
      auto x = generate(a.grid(), 12, 6, [](Index i, Index) { return _Float16(6 * (i + 1)); });
      trsm(lower(a), x);
      CHECK(x.view().local(1, 1) == 3);
    });
  }
#endif
}

}  // namespace
