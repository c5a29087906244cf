#include "../support/trials.hpp"

namespace {
using namespace support;

TEST_SUITE("local triangles") {
  TEST_CASE("sizes past the slabs and lanes agree with Eigen") {
    on_ranks(1, [](const World& world) {
      for (int number = 0; number < 8; ++number) {
        Trial<double, Grid<World>> trial(Grid{world}, number);
        trial.kind = Kind(number);
        trial.n = 270;
        trial.k = 290 + number;
        trial.solve();
        trial.multiply_by_triangle();
        trial.invert();
      }
    });
  }

  TEST_CASE("a solve divides, where a reciprocal would overflow") {
    on_ranks(1, [](const World& world) {
      constexpr double tiny = 1e-310;
      const auto a = generate(Grid{world}, 40, 40, [](Index i, Index j) { return i == j ? tiny : 0.0; });
      auto b = generate(a.grid(), 40, 33, [](Index, Index) { return tiny; });
      trsm(lower(a), b);
      CHECK((gather(b).array() == 1).all());
    });
  }
}

}  // namespace
