// Checks that a bad call throws the same exception on every rank, names its cause, and does no harm.

#include "../support/numbers.hpp"
#include "../support/thrown.hpp"
#include "../support/world.hpp"

#include <vector>

namespace {
using namespace support;

/// A valid problem, which the tests make invalid in one way at a time.
struct Fixture {
  explicit Fixture(const World& world)
      : grid(world), a(scatter(grid, Dice(1).easy(20))), b(scatter(grid, Dice(2).matrix(20, 6))) {}

  /// Checks that `call` throws an E whose message contains `cause`, that B is unchanged, and that the next
  /// calls on the grid work.
  template <class E>
  void refuses(const std::string& cause, const std::function<void()>& call) {
    CHECK_MESSAGE(throws<E>(cause, call), cause);
    auto copy = b;
    trmm(upper(a, Diagonal::unit), copy);
    trsm(upper(a, Diagonal::unit), copy);
    const Eigen::MatrixXd untouched = gather(b);
    const Eigen::MatrixXd round_trip = gather(copy);
    if (is_root(grid))
      CHECK((close(untouched, Dice(2).matrix(20, 6), 0) && close(round_trip, untouched, 1e-14)));
  }

  Grid<World> grid;
  Matrix<double, Grid<World>> a;
  Matrix<double, Grid<World>> b;
};

/// Runs `test` on each of six ranks, with a new Fixture.
void with_fixture(const std::function<void(const World&, Fixture&)>& test) {
  on_ranks(6, [&](const World& world) {
    Fixture fixture(world);
    test(world, fixture);
  });
}

TEST_SUITE("errors") {
  TEST_CASE("SingularMatrix gives the index of the first zero on the diagonal") {
    with_fixture([](const World&, Fixture& f) {
      for (const Index i : {17, 13}) fill(f.a.block(i, i, 1, 1), [](Index, Index) { return 0; });
      f.refuses<SingularMatrix>("index 13", [&] { trsm(2.0, lower(f.a), f.b); });
      f.refuses<SingularMatrix>("index 13", [&] { trtri(upper(f.a)); });
      f.refuses<SingularMatrix>("index 13", [&] { const Solver solver(lower(f.a), 6); });
      f.refuses<SingularMatrix>("index 3",
                                [&] { trsm(lower(f.a.block(14, 14, 6, 6)), f.b.block(0, 0, 6, 6)); });
      Index first_zero = -1;
      try {
        trtri(lower(f.a));
      } catch (const SingularMatrix& error) {
        first_zero = error.index();
      }
      CHECK(first_zero == 13);
    });
  }

  TEST_CASE("operands whose shapes or grids do not match are refused") {
    with_fixture([](const World& world, Fixture& f) {
      f.refuses<InvalidArgument>("B has 19 rows", [&] { trsm(lower(f.a), f.b.block(0, 0, 19, 6)); });
      f.refuses<InvalidArgument>("B has 6 columns", [&] { trmm(f.b, lower(f.a)); });
      f.refuses<InvalidArgument>("must be square", [&] { trtri(lower(f.b)); });
      f.refuses<InvalidArgument>("but C is 20 x 6", [&] { gemm(f.a, f.a, f.b); });
      f.refuses<InvalidArgument>("the target is 20 x 6", [&] { redistribute(f.a, f.b); });
      f.refuses<InvalidArgument>("B has 5 rows", [&] { Solver(lower(f.a), 6).solve(f.b.block(0, 0, 5, 5)); });
      f.refuses<InvalidArgument>("outside its 20 x 6 matrix",
                                 [&] { trsm(lower(f.a), f.b.block(0, 3, 20, 4)); });
      for (const RowMajor shape : {RowMajor{3, 2}, RowMajor{1, 2}}) {
        const auto elsewhere = scatter(Grid{world, shape}, Dice(1).easy(20));
        f.refuses<InvalidArgument>("different grids", [&] { trsm(lower(elsewhere), f.b); });
      }
    });
  }

  TEST_CASE("impossible options, grids, layouts and sizes are refused") {
    with_fixture([](const World& world, Fixture& f) {
      const auto solve = [&](const Options& options) {
        return [&f, options] { trsm(2.0, lower(f.a), f.b, options); };
      };
      f.refuses<InvalidArgument>("block is -1", solve({.block = -1}));
      f.refuses<InvalidArgument>("2 x 2 x 2 cube", solve({.cube = Cube{2, 2, 2}}));
      f.refuses<InvalidArgument>("1 x 0 x 2 cube", solve({.cube = Cube{1, 0, 2}}));
      f.refuses<InvalidArgument>("limit is -5", solve({.workspace_limit = -5}));
      f.refuses<InvalidArgument>("machine", solve({.machine = {.per_word = not_a_number}}));
      f.refuses<InvalidArgument>("machine", solve({.machine = {.per_flop = 1e308}}));
      f.refuses<OutOfMemory>("workspace limit of 8 bytes", solve({.workspace_limit = 8}));
      f.refuses<InvalidArgument>("7 x 1 grid", [&] { const Grid grid{world, RowMajor{7, 1}}; });
      f.refuses<InvalidArgument>("different ranks", [&] { const Grid grid{world, RankTable{1, 2, {3, 3}}}; });
      f.refuses<InvalidArgument>("at least 1 x 1", [&] { scatter(f.grid, Dice(1).easy(4), BlockCyclic{0}); });
      f.refuses<InvalidArgument>("cannot be -1 x 4",
                                 [&] { const Matrix<double, Grid<World>> m(f.grid, -1, 4); });
      f.refuses<OutOfMemory>(
          "Matrix", [&] { const Matrix<double, Grid<World>> m(f.grid, Index{1} << 40U, Index{1} << 40U); });
    });
  }

  TEST_CASE("a bad argument that only one rank can see makes every rank throw") {
    with_fixture([](const World& world, Fixture& f) {
      const bool is_rank_4 = world.rank() == 4;
      std::vector<double> memory(400, 1);
      const auto triangle_at = [&](double* data, Index stride) {
        return lower(view(f.grid, 20, 20, data, stride, BlockCyclic{2}));
      };
      f.refuses<InvalidArgument>("leading dimension is 3, but the rank holds 10 rows (on rank 4)",
                                 [&] { trsm(triangle_at(memory.data(), is_rank_4 ? 3 : 20), f.b); });
      f.refuses<InvalidArgument>("null",
                                 [&] { trsm(triangle_at(is_rank_4 ? nullptr : memory.data(), 20), f.b); });
      f.refuses<InvalidArgument>("ranks were given different",
                                 [&] { trsm(lower(f.a), f.b, {.block = is_rank_4 ? 4 : 5}); });
      f.refuses<InvalidArgument>("ranks were given different",
                                 [&] { trsm(lower(f.a), f.b.block(0, 0, 20, is_rank_4 ? 4 : 5)); });
      f.refuses<InvalidArgument>("ranks were given different",
                                 [&] { trsm(is_rank_4 ? upper(f.a) : lower(f.a), f.b); });
      f.refuses<InvalidArgument>("ranks were given different",
                                 [&] { trsm(is_rank_4 ? 0.0 : 1.0, lower(f.a), f.b); });
      f.refuses<InvalidArgument>("ranks were given different",
                                 [&] { is_rank_4 ? trmm(lower(f.a), f.b) : trsm(lower(f.a), f.b); });
    });
  }

  TEST_CASE("ranks that call different Solvers are refused, but copies of one Solver work together") {
    with_fixture([](const World& world, Fixture& f) {
      // Rank 2 makes an extra Solver, so that counting the Solvers made on a rank cannot identify them.
      if (world.rank() == 2) {
        const Solver own(
            lower(generate(Grid{world, RankTable{1, 1, {2}}}, 1, 1, [](Index, Index) { return 1.0; })), 1);
      }
      const auto other = scatter(f.grid, Dice(3).easy(20));
      const Solver first(lower(f.a), 6);
      for (const Solver<double, Grid<World>>& second :
           {Solver(lower(other), 6), Solver(upper(f.a), 6), Solver(lower(f.a), 6, {.block = 3})})
        f.refuses<InvalidArgument>("Solvers", [&] { (world.rank() == 4 ? second : first).solve(f.b); });
      const std::vector copies(2, first);
      CHECK(copies[world.rank() % 2].solve(f.b).plan.block > 0);
    });
  }

  TEST_CASE("an output may interleave with an input, but not overlap it") {
    with_fixture([](const World&, Fixture& f) {
      f.refuses<InvalidArgument>("B overlaps A",
                                 [&] { trsm(lower(f.b.block(0, 0, 3, 3)), f.b.block(2, 2, 3, 4)); });
      f.refuses<InvalidArgument>("C overlaps B", [&] { gemm(f.a, f.b, f.b); });
      f.refuses<InvalidArgument>(
          "overlaps", [&] { redistribute(f.b.block(0, 0, 6, 6), transpose(f.b.block(0, 0, 6, 6))); });
      const Eigen::MatrixXd before = gather(f.a);
      trsm(lower(f.a.block(0, 0, 8, 8)), f.a.block(8, 0, 8, 8));
      const Eigen::MatrixXd after = gather(f.a);
      if (!is_root(f.grid)) return;
      const Eigen::MatrixXd triangle = before.block(0, 0, 8, 8).triangularView<Eigen::Lower>();
      CHECK(close<double>(triangle * after.block(8, 0, 8, 8), before.block(8, 0, 8, 8), 1e-15));
    });
  }
}

}  // namespace
