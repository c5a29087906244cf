// Tests the routines that surround a solve, such as norm, column_norms, add, scale, copy and rcond.

#include "../support/everyday_trials.hpp"
#include "../support/thrown.hpp"

namespace {
using namespace support;

constexpr double positive_infinity = std::numeric_limits<double>::infinity();
constexpr std::array all_norms{Norm::one, Norm::infinity, Norm::frobenius, Norm::largest};

/// Returns a function for `generate` or `fill` that gives every entry the same value.
auto constant(double value) {
  return [value](Index, Index) { return value; };
}

TEST_SUITE("everyday work") {
  TEST_CASE("norms, sums, copies and rcond are right on any grid, layout, view and triangle") {
    for_each_trial<double>(60, [](auto& trial) { EverydayTrial(trial).everything(); });
  }

  TEST_CASE("norms are exact for entries near overflow, subnormal entries and zeros") {
    on_ranks(6, [](const World& world) {
      for (const double magnitude : {0x1p1019, 0x1p-1070, 0.0}) {
        const auto a = generate(Grid{world}, 4, 9, constant(-magnitude), BlockCyclic{3, 4});
        CHECK(norm(a) == 6 * magnitude);
        CHECK(norm(a, Norm::one) == 4 * magnitude);
        CHECK(norm(a, Norm::infinity) == 9 * magnitude);
        CHECK((column_norms(a).array() == 2 * magnitude).all());
      }
    });
  }

  TEST_CASE("a NaN makes a norm NaN even beside infinity, and affects only its own column's norm") {
    on_ranks(6, [](const World& world) {
      for (Index row = 0; row < 5; ++row) {
        auto a = generate(Grid{world}, 5, 7, constant(1), BlockCyclic{1});
        fill(a.block(0, 2, 5, 2), constant(-positive_infinity));
        for (const Norm kind : all_norms) CHECK(norm(a, kind) == positive_infinity);
        fill(a.block(row, 3, 1, 2), constant(not_a_number));
        for (const Norm kind : all_norms) {
          CHECK(std::isnan(norm(a, kind)));
          const Eigen::VectorXd columns = column_norms(a, kind);
          CHECK((columns(2) == positive_infinity && columns.segment(3, 2).array().isNaN().all()));
          CHECK(columns.array().isFinite().count() == 4);
        }
      }
    });
  }

  TEST_CASE("the rounding error of a norm does not grow with the number of entries") {
    on_ranks(2, [](const World& world) {
      constexpr double allowed = 20 * 0x1p-53;
      const auto square = generate(Grid{world}, 1000, 1000, constant(0.1));
      CHECK(std::abs(norm(square) / 100 - 1) <= allowed);
      const auto column = generate(square.grid(), 1'000'000, 1, constant(0.1));
      CHECK(std::abs(norm(column, Norm::one) / 100'000 - 1) <= allowed);
      CHECK(std::abs(norm(transpose(column), Norm::infinity) / 100'000 - 1) <= allowed);
      CHECK(std::abs(column_norms(column)(0) / 100 - 1) <= allowed);
    });
  }

  TEST_CASE("a matrix may be added to its own transpose, or to a block that overlaps it") {
    on_ranks(6, [](const World& world) {
      Eigen::MatrixXd wanted = Dice(1).matrix(13, 13);
      auto a = scatter(Grid{world}, wanted, BlockCyclic{1});
      add(0.5, transpose(a), 0.5, a);
      add(2, a, -1, a);
      add(1, a.block(0, 0, 11, 13), 1, a.block(2, 0, 11, 13));
      wanted = (wanted + wanted.transpose()).eval() / 2;
      wanted.bottomRows(11) += wanted.topRows(11).eval();
      const Eigen::MatrixXd found = gather(a);
      if (is_root(a.grid())) CHECK(close(found, wanted, 1e-15));
    });
  }

  TEST_CASE("the identity can be scaled and shifted, and only in the triangle that is given") {
    on_ranks(4, [](const World& world) {
      auto a = identity_matrix<double>(Grid{world}, 3, BlockCyclic{1});
      add(1, generate(a.grid(), 3, 3, constant(1)), 1, a);
      scale_rows(Eigen::Vector3d(1, 2, 3), upper(a));
      add_to_diagonal(0.5, lower(a));
      const Eigen::MatrixXd wanted{{2.5, 1, 1}, {1, 4.5, 2}, {1, 1, 6.5}};
      CHECK(gather_to_all(a) == wanted);
    });
  }

  TEST_CASE("add and scale do not read a matrix whose coefficient is 0") {
    on_ranks(4, [](const World& world) {
      const auto nans = generate(Grid{world}, 4, 4, constant(not_a_number));
      auto a = nans;
      auto b = nans;
      add(3, generate(a.grid(), 4, 4, constant(1), Blocked{}), 0, a);
      add(0, nans, 2, a);
      scale(0, b);
      CHECK(norm(a) == 24);
      CHECK(norm(b) == 0);
    });
  }

  TEST_CASE("a copy is distributed like its original, and can be an operand of trsm and gemm") {
    on_ranks(6, [](const World& world) {
      const Eigen::MatrixXd whole = Dice(1).easy(30);
      const auto a = scatter(Grid{world}, whole, BlockCyclic{4, 3});
      const auto original = transpose(a.block(5, 2, 7, 28));
      auto x = copy(original);
      CHECK(x.view().local_rows() == original.local_rows());
      CHECK(x.view().local_cols() == original.local_cols());
      const auto l = copy(lower(a.block(1, 1, 28, 28)));
      trsm(lower(l), x);
      auto residual = copy(original);
      gemm(-1.0, l, x, 1.0, residual);
      CHECK(norm(residual, Norm::largest) < 1e-14);
      CHECK(norm(original) == doctest::Approx(whole.block(5, 2, 7, 28).norm()));
    });
  }

  TEST_CASE("rcond finds a known condition number at any scale") {
    on_ranks(6, [](const World& world) {
      // With 1 on the diagonal and −1 under it, the norm is n, and the inverse's is 2ⁿ⁻¹.
      for (const double magnitude : {1.0, 0x1p1000, 0x1p-1000}) {
        const auto a =
            generate(Grid{world}, 64, 64, [&](Index i, Index j) { return i == j ? magnitude : -magnitude; });
        CHECK(rcond(lower(a)) * 0x1p69 == doctest::Approx(1));
        CHECK(rcond(upper(a), Norm::infinity) * 0x1p69 == doctest::Approx(1));
      }
    });
  }

  TEST_CASE("rcond does not change with scale, even if the norm of the triangle overflows") {
    on_ranks(4, [](const World& world) {
      for (const Norm kind : {Norm::one, Norm::infinity}) {
        const auto estimate = [&](double entry) {
          return rcond(lower(generate(Grid{world}, 20, 20, constant(entry))), kind);
        };
        CHECK(estimate(0x1p1023) == doctest::Approx(estimate(1)));
        CHECK(estimate(-0x1p1022) == doctest::Approx(estimate(-1)));
      }
    });
  }

  TEST_CASE("rcond is 0 for a triangle that cannot be inverted, and NaN for one that holds a NaN") {
    on_ranks(4, [](const World& world) {
      const auto rcond_with_entry = [&](Index row, Index col, double value) {
        return rcond(lower(generate(Grid{world}, 9, 9,
                                    [&](Index i, Index j) { return i == row && j == col ? value : 1.0; })));
      };
      // Entry (0, 8) is outside the lower triangle, so it is not read.
      CHECK(rcond_with_entry(0, 8, not_a_number) >= 1.0 / 18);
      CHECK(rcond_with_entry(4, 4, 0) == 0);
      CHECK(rcond_with_entry(4, 4, 0x1p-1070) == 0);
      CHECK(rcond_with_entry(7, 2, positive_infinity) == 0);
      CHECK(std::isnan(rcond_with_entry(7, 2, not_a_number)));
    });
  }

  TEST_CASE("norm, add, scale, copy and rcond refuse bad arguments on every rank") {
    on_ranks(4, [](const World& world) {
      auto a = generate(Grid{world}, 6, 6, constant(1));
      const auto tall = a.block(0, 0, 6, 2);
      const auto bad_on_rank_2 = a.block(world.rank() == 2 ? 5 : 0, 0, 2, 2);
      const auto refuses = throws<InvalidArgument>;
      CHECK(refuses("norm: in A, the 2 x 2 block", [&] { norm(bad_on_rank_2); }));
      CHECK(refuses("column_norms: in A", [&] { column_norms(bad_on_rank_2); }));
      CHECK(refuses("diagonal: in A", [&] { diagonal(bad_on_rank_2); }));
      CHECK(refuses("scale: in A", [&] { scale(2, bad_on_rank_2); }));
      CHECK(refuses("copy: in A", [&] { copy(bad_on_rank_2); }));
      CHECK(refuses("zeros_like: in A", [&] { zeros_like(bad_on_rank_2); }));
      CHECK(refuses("gather_to_all: in the matrix", [&] { gather_to_all(bad_on_rank_2); }));
      CHECK(refuses("vector of 6 entries",
                    [&] { scale_rows(Eigen::VectorXd::Ones(world.rank() == 2 ? 5 : 6), a); }));
      CHECK(refuses("d is 2 x 3", [&] { scale_columns(Eigen::MatrixXd::Ones(2, 3), a); }));
      CHECK(refuses("cannot be unit", [&] { add_to_diagonal(1, lower(a, Diagonal::unit)); }));
      CHECK(
          refuses("cannot be unit", [&] { scale_rows(Eigen::VectorXd::Ones(6), lower(a, Diagonal::unit)); }));
      CHECK(refuses("add: in B", [&] { add(1, a.block(0, 0, 2, 2), 1, bad_on_rank_2); }));
      CHECK(refuses("rcond: in A", [&] { rcond(lower(bad_on_rank_2)); }));
      CHECK(refuses("different", [&] { norm(a, world.rank() == 1 ? Norm::one : Norm::largest); }));
      CHECK(refuses("different", [&] { add(world.rank(), a, 1, a); }));
      CHECK(refuses("no such norm", [&] { norm(a, static_cast<Norm>(7)); }));
      CHECK(refuses("one or infinity", [&] { rcond(lower(a), Norm::frobenius); }));
      CHECK(refuses("rcond: the block", [&] { rcond(lower(a), Norm::one, {.block = -1}); }));
      CHECK(refuses("must be square", [&] { norm(lower(tall)); }));
      CHECK(refuses("A is 6 x 2, but B is 6 x 6", [&] { add(1, tall, 1, a); }));
      CHECK(refuses("the other an upper", [&] { add(1, lower(a), 1, upper(a)); }));
      CHECK(norm(a, Norm::one) == 6);
    });
  }
}

}  // namespace
