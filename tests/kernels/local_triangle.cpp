// Tests of triangular solves, products and inverses on one rank, where no message is involved.

#include "../support/trials.hpp"

namespace {
using namespace support;

TEST_SUITE("local triangles") {
  TEST_CASE("trsm, trmm and trtri on one rank agree with Eigen for matrices larger than a cache slab") {
    on_ranks(1, [](const World& world) {
      // The first 8 kinds combine left and right, lower and upper, and a stored and a unit diagonal.
      for (int number = 0; number < 8; ++number) {
        Trial<double, Grid<World>> trial(Grid{world}, number);
        trial.kind = Kind(number);
        // B is cut into slabs of at most 256 rows and columns to stay in cache, and both sizes exceed that.
        // Columns are solved 32 at a time, in SIMD lanes, so these values of k leave 2 to 9 columns over.
        trial.n = 270;
        trial.k = 290 + number;
        trial.solve();
        trial.multiply_by_triangle();
        trial.invert();
      }
    });
  }

  TEST_CASE("trsm on one rank divides by a subnormal diagonal, whose reciprocal would overflow") {
    on_ranks(1, [](const World& world) {
      constexpr double tiny = 1e-310;
      const auto a = generate(Grid{world}, 40, 40, [](Index i, Index j) { return i == j ? tiny : 0.0; });
      // Of the 33 columns, 32 are solved in lanes and the last one alone.
      auto b = generate(a.grid(), 40, 33, [](Index, Index) { return tiny; });
      trsm(lower(a), b);
      CHECK((gather(b).array() == 1).all());
    });
  }
}

}  // namespace
