// Tests with scalars that break common assumptions: dual numbers, for which 0 and 1 allow no short cuts;
// numbers whose epsilon underflows a double; and _Float16, which the standard library does not serve.

#include "../support/numbers.hpp"
#include "../support/world.hpp"

#include <boost/multiprecision/cpp_bin_float.hpp>
#include <unsupported/Eigen/AutoDiff>

namespace {

using namespace support;

TEST_SUITE("awkward scalars") {
  TEST_CASE("a dual α or β that equals 0 or 1 still passes its slope to the result") {
    using T = Eigen::AutoDiffScalar<Eigen::VectorXd>;
    on_ranks(2, [](const World& world) {
      const Grid grid{world};
      const auto one_by_one = [&](double value) {
        return generate(grid, 1, 1, [=](Index, Index) { return T(value, Eigen::VectorXd::Zero(1)); });
      };
      const auto two = one_by_one(2);
      const auto six = one_by_one(6);
      // Returns whether `call` turns the constant 6 into a number with the wanted slope.
      const auto gives_slope = [&](const std::function<void(MatrixView<T, Grid<World>>)>& call,
                                   double wanted) {
        auto b = six;
        call(b.view());
        return !is_root(grid) || b.view().local(0, 0).derivatives() == Eigen::VectorXd::Constant(1, wanted);
      };
      for (const double value : {0, 1}) {
        // The variable t has slope 1. So t·6/2, t·2·6 and 4 + t·6 have slopes 3, 12 and 6.
        const T t(value, 1, 0);
        CHECK(gives_slope([&](const auto& b) { trsm(t, lower(two), b); }, 3));
        CHECK(gives_slope([&](const auto& b) { trsm(t, b, upper(two)); }, 3));
        CHECK(gives_slope([&](const auto& b) { Solver(lower(two), 1).solve(t, b); }, 3));
        CHECK(gives_slope([&](const auto& b) { trmm(t, lower(two), b); }, 12));
        CHECK(gives_slope([&](const auto& c) { gemm(t, two, six, T(1), c); }, 12));
        CHECK(gives_slope([&](const auto& c) { gemm(T(1), two, two, t, c); }, 6));
      }

      // With no β, gemm overwrites C without reading it.
      auto c = one_by_one(not_a_number);
      gemm(two, six, c);
      if (is_root(grid)) CHECK(c.view().local(0, 0).value() == 12);
    });
  }

  TEST_CASE("a dual α or β that equals 0 keeps the NaNs of its operand out of the result") {
    using T = Eigen::AutoDiffScalar<Eigen::VectorXd>;
    for (const int ranks : {1, 4}) {
      on_ranks(ranks, [](const World& world) {
        const auto filled = [&](double value) {
          return generate(Grid{world}, 9, 9,
                          [=](Index, Index) { return T(value, Eigen::VectorXd::Zero(1)); });
        };
        const auto nans = filled(not_a_number);
        const auto ones = filled(1);
        // Returns whether `call` turns the last entry of a matrix of `before` into the constant `after`.
        const auto turns = [&](double before, double after,
                               const std::function<void(MatrixView<T, Grid<World>>)>& call) {
          auto c = filled(before);
          call(c.view());
          const T last = diagonal(c)(8);
          return last.value() == after && last.derivatives().isZero(0);
        };
        const T zero(0, Eigen::VectorXd::Zero(1));
        CHECK(turns(not_a_number, 0, [&](const auto& b) { trsm(zero, lower(ones), b); }));
        CHECK(turns(3, 0, [&](const auto& b) { trsm(zero, b, upper(nans)); }));
        CHECK(turns(3, 0, [&](const auto& b) { trsm(zero, lower(filled(0)), b); }));
        CHECK(turns(3, 0, [&](const auto& b) { Solver(lower(nans), 1).solve(zero, b); }));
        CHECK(turns(3, 0, [&](const auto& b) { trmm(zero, lower(nans, Diagonal::unit), b); }));
        CHECK(turns(3, 6, [&](const auto& c) { gemm(zero, nans, ones, T(2), c); }));
        CHECK(turns(3, 6, [&](const auto& c) { gemm(zero, ones, filled(INFINITY), T(2), c); }));
        CHECK(turns(not_a_number, 18, [&](const auto& c) { gemm(T(2), ones, ones, zero, c); }));
        CHECK(turns(3, 6, [&](const auto& c) { syrk(zero, nans, T(2), lower(c)); }));
        CHECK(turns(not_a_number, 18, [&](const auto& c) { syrk(T(2), ones, zero, upper(c)); }));
        CHECK(turns(3, 6, [&](const auto& b) { add(zero, nans, T(2), b); }));
        CHECK(turns(not_a_number, 2, [&](const auto& b) { add(T(2), ones, zero, b); }));
        CHECK(turns(not_a_number, 0, [&](const auto& a) { scale(zero, a); }));
      });
    }
  }

  TEST_CASE("the guard works with 400 digits, whose epsilon is too small for a double") {
    using T = boost::multiprecision::number<boost::multiprecision::cpp_bin_float<400>>;
    on_ranks(4, [](const World& world) {
      // The triangle is well conditioned unless the entries below its diagonal are huge.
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

#ifdef CATRSM_HAS_FLOAT16
  TEST_CASE("trsm solves in _Float16") {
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
