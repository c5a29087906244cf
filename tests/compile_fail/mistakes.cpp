// Compiles as it stands. Each MISTAKE must not, and the error must name what is lacking.

#include <catrsm/catrsm.hpp>

using namespace catrsm;

struct NoDivision {
  explicit NoDivision(int);
  bool operator==(const NoDivision&) const;
  NoDivision operator+(const NoDivision&) const;
  NoDivision operator-(const NoDivision&) const;
  NoDivision operator*(const NoDivision&) const;
};

struct NoExchange {
  int rank() const;
  int size() const;
};

struct Nothing {};

using World = Grid<Simulated>;

void mistake([[maybe_unused]] const Simulated& world, [[maybe_unused]] const Matrix<double, World>& a,
             [[maybe_unused]] Matrix<double, World>& b, [[maybe_unused]] Matrix<float, World>& floats) {
#if MISTAKE == 1
  Matrix<NoDivision, World> m(a.grid(), 1, 1);
#elif MISTAKE == 2
  Grid<NoExchange> grid(NoExchange{});
#elif MISTAKE == 3
  Grid<Simulated, Nothing> grid(world);
#elif MISTAKE == 4
  World grid(world, Nothing{}, Butterfly{});
#elif MISTAKE == 5
  Matrix<double, World> m(a.grid(), 1, 1, Nothing{});
#elif MISTAKE == 6
  trsm(lower(a), b, {}, Nothing{});
#elif MISTAKE == 7
  trsm(lower(b), a);
#elif MISTAKE == 8
  trsm(lower(a), floats);
#elif MISTAKE == 9
  Matrix<int, World> m(a.grid(), 1, 1);
#elif MISTAKE == 10
  trsm(2.0, a, b, {.block = 8});
#endif
}
