#include "../support/everyday_trials.hpp"
#include "../support/thrown.hpp"

namespace {
using namespace support;

constexpr double endless = std::numeric_limits<double>::infinity();
constexpr std::array all_norms{Norm::one, Norm::infinity, Norm::frobenius, Norm::largest};

auto constant(double value) {
  return [value](Index, Index) { return value; };
}

TEST_SUITE("everyday work") {
  TEST_CASE("it is right on any grid, layout, view and triangle") {
    for_each_trial<double>(60, [](auto& trial) { EverydayTrial(trial).everything(); });
  }

  TEST_CASE("norms hold at either end of the range") {
    on_ranks(6, [](const World& world) {
      for (const double size : {0x1p1019, 0x1p-1070, 0.0}) {
        const auto a = generate(Grid{world}, 4, 9, constant(-size), BlockCyclic{3, 4});
        CHECK(norm(a) == 6 * size);
        CHECK(norm(a, Norm::one) == 4 * size);
        CHECK(norm(a, Norm::infinity) == 9 * size);
        CHECK((column_norms(a).array() == 2 * size).all());
      }
    });
  }

  TEST_CASE("a NaN outweighs all else in a norm, and stays in its column") {
    on_ranks(6, [](const World& world) {
      for (Index row = 0; row < 5; ++row) {
        auto a = generate(Grid{world}, 5, 7, constant(1), BlockCyclic{1});
        fill(a.block(0, 2, 5, 2), constant(-endless));
        for (const Norm kind : all_norms) CHECK(norm(a, kind) == endless);
        fill(a.block(row, 3, 1, 2), constant(not_a_number));
        for (const Norm kind : all_norms) {
          CHECK(std::isnan(norm(a, kind)));
          const Eigen::VectorXd columns = column_norms(a, kind);
          CHECK((columns(2) == endless && columns.segment(3, 2).array().isNaN().all()));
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

  TEST_CASE("a factor of 0 leaves its matrix unread") {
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

  TEST_CASE("a copy lies as its model does, and can be solved for") {
    on_ranks(6, [](const World& world) {
      const Eigen::MatrixXd whole = Dice(1).easy(30);
      const auto a = scatter(Grid{world}, whole, BlockCyclic{4, 3});
      const auto model = transpose(a.block(5, 2, 7, 28));
      auto x = copy(model);
      CHECK(x.view().local_rows() == model.local_rows());
      CHECK(x.view().local_cols() == model.local_cols());
      const auto l = copy(lower(a.block(1, 1, 28, 28)));
      trsm(lower(l), x);
      auto residual = copy(model);
      gemm(-1.0, l, x, 1.0, residual);
      CHECK(norm(residual, Norm::largest) < 1e-14);
      CHECK(norm(model) == doctest::Approx(whole.block(5, 2, 7, 28).norm()));
    });
  }

  TEST_CASE("rcond finds a known condition at any scale") {
    on_ranks(6, [](const World& world) {
      // With 1 on the diagonal and −1 under it, the norm is n, and the inverse's is 2ⁿ⁻¹.
      for (const double size : {1.0, 0x1p1000, 0x1p-1000}) {
        const auto a = generate(Grid{world}, 64, 64, [&](Index i, Index j) { return i == j ? size : -size; });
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

  TEST_CASE("rcond is 0 for what cannot be inverted, and NaN if an entry is") {
    on_ranks(4, [](const World& world) {
      const auto with = [&](Index row, Index col, double value) {
        return rcond(lower(generate(Grid{world}, 9, 9,
                                    [&](Index i, Index j) { return i == row && j == col ? value : 1.0; })));
      };
      CHECK(with(0, 8, not_a_number) >= 1.0 / 18);
      CHECK(with(4, 4, 0) == 0);
      CHECK(with(4, 4, 0x1p-1070) == 0);
      CHECK(with(7, 2, endless) == 0);
      CHECK(std::isnan(with(7, 2, not_a_number)));
    });
  }

  TEST_CASE("bad arguments are refused on every rank") {
    on_ranks(4, [](const World& world) {
      auto a = generate(Grid{world}, 6, 6, constant(1));
      const auto tall = a.block(0, 0, 6, 2);
      const auto bad_on_one = a.block(world.rank() == 2 ? 5 : 0, 0, 2, 2);
      const auto refuses = throws<InvalidArgument>;
      CHECK(refuses("norm: in A, the 2 x 2 block", [&] { norm(bad_on_one); }));
      CHECK(refuses("column_norms: in A", [&] { column_norms(bad_on_one); }));
      CHECK(refuses("diagonal: in A", [&] { diagonal(bad_on_one); }));
      CHECK(refuses("scale: in A", [&] { scale(2, bad_on_one); }));
      CHECK(refuses("copy: in A", [&] { copy(bad_on_one); }));
      CHECK(refuses("zeros_like: in A", [&] { zeros_like(bad_on_one); }));
      CHECK(refuses("add: in B", [&] { add(1, a.block(0, 0, 2, 2), 1, bad_on_one); }));
      CHECK(refuses("rcond: in A", [&] { rcond(lower(bad_on_one)); }));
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
