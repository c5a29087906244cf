// Checks that an infinity or NaN in an operand reaches only the entries of the result that depend on it, as
// in LAPACK. Multiplying it by a zero outside the triangle would spread it further.

#include "../support/trials.hpp"

#include <limits>

namespace {

using namespace support;

constexpr double unbounded = std::numeric_limits<double>::infinity();

TEST_SUITE("infinity and NaN") {
  TEST_CASE("trmm keeps an infinity from the rows that do not depend on it") {
    on_ranks(2, [](const World& world) {
      auto b = scatter(Grid{world}, Eigen::Vector2d{1, unbounded});
      trmm(lower(scatter(b.grid(), Eigen::Matrix2d{{1, 0}, {1, 1}})), b);
      const Eigen::VectorXd product = gather(b);
      if (world.rank() == 0) CHECK(product == Eigen::Vector2d{1, unbounded});
    });
  }

  TEST_CASE("trmm confines infinity, NaN and overflow from α to the entries that depend on them") {
    for_each_trial<double>(120, [](auto& trial) {
      Dice& dice = trial.dice;
      const Kind& kind = trial.kind;
      const Index n = trial.n + 1;
      const Index k = trial.k + 1;
      const Index spoiled = dice.between(0, static_cast<int>(n) - 1);
      Eigen::MatrixXd b = Eigen::MatrixXd::Ones(n, k);
      b(spoiled, k - 1) = dice.among({unbounded, not_a_number, 1e308});
      Embedded<double, Grid<World>> a(dice, trial.grid(), Eigen::MatrixXd::Ones(n, n), trial.tile);
      Embedded<double, Grid<World>> x(dice, trial.grid(), kind.right ? Eigen::MatrixXd(b.transpose()) : b,
                                      trial.tile);
      trmm(16.0, triangle(a.view(), kind.half, kind.diagonal), kind.right ? transpose(x.view()) : x.view(),
           trial.options);
      const Eigen::MatrixXd found = x.result();
      if (!is_root(trial.grid())) return;
      const bool is_lower = kind.half == Half::lower;
      for (Index j = 0; j < k; ++j) {
        for (Index i = 0; i < n; ++i) {
          const double entry = kind.right ? found(j, i) : found(i, j);
          const bool depends = j == k - 1 && (is_lower ? i >= spoiled : i <= spoiled);
          const Index terms = is_lower ? i + 1 : n - i;
          CHECK((depends ? !std::isfinite(entry) : entry == 16.0 * static_cast<double>(terms)));
        }
      }
    });
  }

  TEST_CASE("trtri confines infinity and NaN to the entries that depend on them") {
    for_each_trial<double>(150, [](auto& trial) {
      Dice& dice = trial.dice;
      const Kind& kind = trial.kind;
      const Index n = trial.n + 2;
      const Index col = dice.between(0, static_cast<int>(n) - 2);
      const Index row = dice.between(static_cast<int>(col) + 1, static_cast<int>(n) - 1);
      const auto as_stored = [&](const Eigen::MatrixXd& m) {
        return kind.half == Half::lower ? m : Eigen::MatrixXd(m.transpose());
      };
      Eigen::MatrixXd a = dice.easy(n).triangularView<Eigen::Lower>();
      if (kind.diagonal == Diagonal::unit) a.diagonal().setOnes();
      const Eigen::MatrixXd wanted =
          eigen_solve(a.cast<std::complex<double>>(), Reference::Identity(n, n)).real();
      a(row, col) = dice.among({unbounded, not_a_number});
      Embedded<double, Grid<World>> x(dice, trial.grid(), as_stored(a), trial.tile);
      trtri(triangle(x.view(), kind.half, kind.diagonal), trial.options);
      Eigen::MatrixXd found = as_stored(x.result());
      if (!is_root(trial.grid())) return;
      CHECK(!found.bottomLeftCorner(n - row, col + 1).array().isFinite().any());
      found.bottomLeftCorner(n - row, col + 1) = wanted.bottomLeftCorner(n - row, col + 1);
      CHECK(close(found, wanted, 1e-14));
    });
  }

  TEST_CASE("a NaN at (1, 0) spoils only the first column of the inverse") {
    for (const int ranks : {1, 4}) {
      on_ranks(ranks, [](const World& world) {
        for (const Index n : {5, 512}) {
          auto a = generate(Grid{world}, n, n, [](Index i, Index j) {
            if (i == j) return 2.0;
            return i == 1 && j == 0 ? not_a_number : 1.0;
          });
          trtri(lower(a));
          const Eigen::MatrixXd x = gather(a);
          if (world.rank() == 0) CHECK((x(1, 1) == 0.5 && x.array().isNaN().count() == n - 1));
        }
      });
    }
  }

  TEST_CASE("lower and upper solves are exact when every entry of A is the largest double") {
    constexpr double largest = std::numeric_limits<double>::max();
    // The solution alternates between 1 and −1. A sum can overflow unless its terms are taken in the order
    // of substitution, which is backwards for an upper triangle.
    const auto check = [](const World& world, Index n, Index k, const Options& options) {
      const Grid grid{world};
      const auto a = generate(grid, n, n, [](Index, Index) { return largest; });
      for (int number = 0; number < 4; ++number) {
        const bool backwards = number % 2 == 1;
        const auto is_even = [&](Index i) { return (backwards ? n - 1 - i : i) % 2 == 0; };
        auto b = generate(grid, n, k, [&](Index i, Index) { return is_even(i) ? largest : 0; });
        const bool transposed = number >= 2;
        const auto stored = triangle(a, backwards != transposed ? Half::upper : Half::lower);
        trsm(transposed ? transpose(stored) : stored, b, options);
        const Eigen::MatrixXd x = gather(b);
        for (Index i = 0; i < x.rows(); ++i) CHECK((x.row(i).array() == (is_even(i) ? 1 : -1)).all());
      }
    };
    on_ranks(1, [&](const World& world) {
      for (const Index n : {3, 32, 41, 100}) check(world, n, 1, {});
      check(world, 31, 9, {});
    });
    on_ranks(4, [&](const World& world) {
      for (const Algorithm algorithm :
           {Algorithm::automatic, Algorithm::iterative, Algorithm::recursive, Algorithm::substitution})
        check(world, 3, 1, {.algorithm = algorithm});
    });
  }
}

}  // namespace
