// Tests the library on ranks that round differently, as ranks on different processors may. A value that
// several ranks compute must then either be taken from one of them, or have the same bits on all.

#include "../support/uneven_rounding.hpp"

#include "../support/families.hpp"
#include "../support/world.hpp"

#include <array>
#include <functional>
#include <vector>

namespace {
using namespace support;

constexpr Index uneven_order = 160;

/// Calls `visit(grid, layout)` on each rank of three grids, with small blocks and with large ones.
void for_each_grid_and_layout(const std::function<void(const Grid<World>&, BlockCyclic)>& visit) {
  for (const RowMajor sides : {RowMajor{2, 1}, {1, 2}, {3, 2}}) {
    for (const Index block : {4, 32}) {
      CAPTURE(sides.rows);
      CAPTURE(block);
      on_ranks(sides.rows * sides.cols,
               [&](const World& world) { visit(Grid{world, sides}, BlockCyclic{block}); });
    }
  }
}

/// Returns whether this rank's values equal the maxima over all ranks. If that holds on every rank, all
/// ranks have the same values.
template <class Values>
bool is_same_on_all_ranks(const World& world, const Values& mine) {
  return detail::maximum(world, Group(world), mine, "a test") == mine;
}

TEST_SUITE("ranks that round differently") {
  TEST_CASE("trtri meets both error bounds by every algorithm when ranks round differently") {
    const Eigen::MatrixXd l = gaussian_kernel_factor(uneven_order, 1e-12);
    for_each_grid_and_layout([&](const Grid<World>& grid, BlockCyclic layout) {
      const int rank = grid.communicator().rank();
      for (const Options& options :
           {Options{}, Options{.inversion_block = uneven_order}, Options{.inversion_block = 80},
            Options{.algorithm = Algorithm::substitution}}) {
        auto by_kernels = scatter(grid, l, layout);
        auto by_modes = by_kernels;
        trtri(lower(by_kernels), options, UnevenKernels{rank});
        {
          const UnevenRoundingMode mode(rank);
          trtri(lower(by_modes), options);
        }
        for (const Eigen::MatrixXd& x : {gather(by_kernels), gather(by_modes)}) {
          if (is_root(grid)) CHECK(inverse_ratios(l, x).hold());
        }
      }
    });
  }

  TEST_CASE("trsm meets both error bounds by every algorithm when ranks round differently") {
    const Family family{"a Gaussian kernel's factor", gaussian_kernel_factor(uneven_order, 1e-5)};
    const Eigen::MatrixXd b = right_hand_sides(family);
    const Judge judge(family.a, b);
    for_each_grid_and_layout([&](const Grid<World>& grid, BlockCyclic layout) {
      const auto l = scatter(grid, family.a, layout);
      for (const Algorithm algorithm :
           {Algorithm::iterative, Algorithm::recursive, Algorithm::substitution}) {
        auto x = scatter(grid, b, layout);
        trsm(lower(l), x, {.algorithm = algorithm, .block = 80}, UnevenKernels{grid.communicator().rank()});
        const Eigen::MatrixXd whole = gather(x);
        if (is_root(grid)) CHECK(judge.worst(whole).hold());
      }
    });
  }

  TEST_CASE("an allreduce by doubling gives the same bits on ranks with different rounding modes") {
    on_ranks(4, [](const World& world) {
      const UnevenRoundingMode mode(world.rank());
      Dice dice(world.rank());
      std::vector<double> terms(100);
      for (double& term : terms) term = dice.normal();
      const int callers_mode = std::fegetround();
      detail::allreduce_by_doubling(world, Group(world), world.size(), std::span(terms));
      CHECK(std::fegetround() == callers_mode);
      CHECK(is_same_on_all_ranks(world, terms));
    });
  }

  TEST_CASE(
      "the checksum of a factor sees two entries of a column that are off by one bit in opposite "
      "directions") {
    on_ranks(1, [](const World& world) {
      const auto checksum_of = [&](double first, double second) {
        const auto column = scatter(Grid{world}, Eigen::Vector2d{first, second});
        return detail::checksum(detail::Access::entries(column.view()));
      };
      CHECK(checksum_of(1.25, 1.5) == checksum_of(1.25, 1.5));
      CHECK(checksum_of(1.25, 1.5) != checksum_of(std::nextafter(1.25, 2.0), std::nextafter(1.5, 1.0)));
    });
  }

  TEST_CASE("norms and condition estimates have the same bits on every rank") {
    on_ranks(6, [](const World& world) {
      const auto a = scatter(Grid{world}, Dice(1).easy(41), BlockCyclic{3});
      const UnevenRoundingMode mode(world.rank());
      const std::array mine{norm(a), norm(a, Norm::one), norm(a, Norm::infinity), column_norms(a)(17),
                            rcond(lower(a))};
      CHECK(is_same_on_all_ranks(world, mine));
    });
  }
}

}  // namespace
