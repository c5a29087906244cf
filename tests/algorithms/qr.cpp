// Tests qr and least_squares on random grids and layouts, and their errors. hard_fits.cpp has the hard
// matrices.

#include "../support/qr_trials.hpp"
#include "../support/thrown.hpp"

#include <limits>

namespace {
using namespace support;

/// These ask for a replicated Gram matrix, for one on a single rank, and for one on the grid.
std::array<Options, 3> options_of_each_layout(int ranks) {
  return {{{.cube = Cube{1, ranks, 1}}, {.cube = Cube{1, 1, 1}}, {.cube = Cube{2, 1, ranks / 2}}}};
}

TEST_SUITE("QR") {
  TEST_CASE("qr and least_squares meet LAPACK's bounds on any grid, layout and view") {
    for_each_trial<double>(40, [](auto& trial) { QrTrial(trial).everything(); });
  }

  TEST_CASE("qr and least_squares keep to the tightest workspace limit that they accept") {
    for_each_trial<double>(12, [](auto& trial) {
      // The tightest plans take a step for every row or two, so these matrices are kept small.
      trial.n = std::min<Index>(trial.n, 16);
      trial.k = std::min<Index>(trial.k, 9);
      trial.least_limit = 2000;
      QrTrial(trial).everything();
    });
  }

  TEST_CASE("a dependent column is named on every rank, and leaves R and X as they were") {
    on_ranks(4, [](const World& world) {
      const Eigen::MatrixXd sound = Dice(1).matrix(90, 12);
      const Eigen::VectorXd ones = Eigen::VectorXd::Ones(90);
      // Column 1 is constant, so the last case leaves no rounding error that could pass for a new direction.
      for (const Eigen::VectorXd& column : std::initializer_list<Eigen::VectorXd>{
               0 * ones, sound.col(2), 1e200 * (sound.col(0) / 3 - sound.col(5)), 3 * ones}) {
        Eigen::MatrixXd whole = sound;
        whole.col(1) = ones;
        whole.col(7) = column;
        const auto a = scatter(Grid{world}, whole);
        auto r = zeros<double>(a.grid(), 12, 12);
        auto x = zeros<double>(a.grid(), 90, 12);
        for (const Options& options : options_of_each_layout(world.size())) {
          CHECK(throws<RankDeficient>("column at index 7", [&] { qr(copy(a), upper(r), options); }));
          CHECK(throws<RankDeficient>("column at index 7", [&] { least_squares(copy(a), a, r, options); }));
          CHECK(throws<RankDeficient>("row at index 7",
                                      [&] { least_squares(copy(transpose(a)), r, x, options); }));
        }
        CHECK(norm(r) + norm(x) == 0);
      }
    });
  }

  TEST_CASE(
      "an infinity or a NaN in A is named before anything is changed, and one in B stays in its column") {
    on_ranks(4, [](const World& world) {
      for (const double bad : {not_a_number, -std::numeric_limits<double>::infinity()}) {
        const auto sound = scatter(Grid{world}, Dice(1).matrix(40, 6));
        auto spoiled = sound;
        fill(spoiled.block(33, 4, 1, 2), [=](Index, Index) { return bad; });
        auto r = zeros<double>(sound.grid(), 6, 6);
        for (const Options& options : options_of_each_layout(world.size())) {
          CHECK(throws<NotFinite>("column at index 4", [&] { qr(spoiled, upper(r), options); }));
          CHECK(throws<NotFinite>("row at index 4",
                                  [&] { least_squares(transpose(spoiled), r, zeros_like(sound), options); }));
          CHECK(norm(spoiled.block(0, 0, 33, 6)) == norm(sound.block(0, 0, 33, 6)));

          least_squares(copy(sound), spoiled, r, options);
          const Eigen::MatrixXd x = gather_to_all(r);
          CHECK(close<double>(x.leftCols(4), Eigen::MatrixXd::Identity(6, 4), 1e-14));
          CHECK_FALSE(x.rightCols(2).array().isFinite().any());
          scale(0, r);
        }
      }
    });
  }

  TEST_CASE("with no equations X is zero, and empty problems take no pass") {
    on_ranks(4, [](const World& world) {
      const Grid grid{world};
      auto x = identity_matrix<double>(grid, 3);
      CHECK(least_squares(zeros<double>(grid, 0, 3), zeros<double>(grid, 0, 3), x).passes == 0);
      CHECK(norm(x) == 0);
      CHECK(qr(zeros<double>(grid, 5, 0), upper(x.block(0, 0, 0, 0))).passes == 0);
    });
  }

  TEST_CASE("qr and least_squares refuse bad arguments on every rank") {
    on_ranks(4, [](const World& world) {
      auto a = scatter(Grid{world}, Dice(1).matrix(9, 4));
      auto r = zeros<double>(a.grid(), 4, 4);
      const auto b = a;
      const auto refuses = throws<InvalidArgument>;
      CHECK(refuses("more columns than rows", [&] { qr(a.block(0, 0, 3, 4), upper(r)); }));
      CHECK(refuses("R must be an upper", [&] { qr(a, lower(r)); }));
      CHECK(refuses("cannot be unit", [&] { qr(a, upper(r, Diagonal::unit)); }));
      CHECK(refuses("but A has 4 columns", [&] { qr(a, upper(r.block(0, 0, 3, 3))); }));
      CHECK(refuses("R overlaps A", [&] { qr(a, upper(a.block(0, 0, 4, 4))); }));
      CHECK(refuses("but B has 8 rows", [&] { least_squares(a, b.block(0, 0, 8, 4), r); }));
      CHECK(refuses("must be 4 x 2", [&] { least_squares(a, b.block(0, 0, 9, 2), r); }));
      CHECK(refuses("A overlaps B", [&] { least_squares(a, a, r); }));
      CHECK(throws<OutOfMemory>("no plan fits", [&] { qr(a, upper(r), {.workspace_limit = 8}); }));
      CHECK(norm(a) == norm(b));
    });
  }
}

}  // namespace
