// Compiles as it stands. With MISTAKES, each line must get an error that says what its comment does.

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

// A view that has a name may still be made to stand for another.
static_assert(std::copyable<MatrixView<double, World>> && std::copyable<Triangle<MatrixView<double, World>>>);

void mistake([[maybe_unused]] const Simulated& world, [[maybe_unused]] const Matrix<double, World>& a,
             [[maybe_unused]] Matrix<double, World>& b, [[maybe_unused]] Matrix<float, World>& floats) {
#ifdef MISTAKES
  Matrix<NoDivision, World> no_field(a.grid(), 1, 1);          // says: a / a
  Matrix<int, World> integers(a.grid(), 1, 1);                 // says: integral
  Grid<NoExchange> no_communicator(NoExchange{});              // says: comm.exchange
  Grid<Simulated, Nothing> no_collectives(world);              // says: collectives.allgather
  World no_grid(world, Nothing{}, Butterfly{});                // says: grid.rows
  Matrix<double, World> no_layout(a.grid(), 1, 1, Nothing{});  // says: layout.rows
  trsm(lower(a), b, {}, Nothing{});                            // says: kernels.multiply_add
  trsm(lower(b), a);              // says: assertion failed.*B is overwritten, so it cannot be const
  trmm(floats, upper(a));         // says: assertion failed.*must have the same scalar
  trsm(2.0, a, b, {.block = 8});  // says: assertion failed.*pass lower.A. or upper.A.
  b.block(0, 0, 4, 4) = a.block(0, 0, 4, 4);  // says: call_redistribute = (catrsm::)?MatrixView<const double
  b.block(0, 0, 4, 4) = b.block(4, 4, 4, 4);  // says: call_redistribute = (catrsm::)?MatrixView<double
  transpose(b) = a;                           // says: call_redistribute = const (catrsm::)?Matrix<double
  lower(b) = upper(b);                        // says: call_redistribute = (catrsm::)?Triangle
#endif
}
