// Tests the compiler's messages for mistaken calls. This file must compile as it stands, and check.cmake then
// compiles it twice more:
//
// - With NAMES defined, types miss what a concept asks for. The errors must match the regular expression in
//   each "names" comment.
// - With SAYS defined, each line has a common mistake. It must get exactly one error: a static assertion that
//   contains the words in the line's "says" comment.

#include "../support/scalars.hpp"

#include <catrsm/catrsm.hpp>

using namespace catrsm;

/// A scalar that lacks division.
struct NoDivision {
  explicit NoDivision(int);
  bool operator==(const NoDivision&) const;
  NoDivision operator+(const NoDivision&) const;
  NoDivision operator-(const NoDivision&) const;
  NoDivision operator*(const NoDivision&) const;
};

/// A communicator that lacks `exchange`.
struct NoExchange {
  int rank() const;
  int size() const;
};

/// A type that meets none of the concepts.
struct Nothing {};

/// A user's kernels, which work on `float` alone.
struct OwnKernels {
  void multiply_add(float alpha, Op op_a, Block<const float> a, Op op_b, Block<const float> b,
                    Block<float> c) const;
};

using World = Grid<Simulated>;

// Assigning to a temporary view is refused below, but a view that has a name can still be assigned to.
static_assert(std::copyable<MatrixView<double, World>> && std::copyable<Triangle<MatrixView<double, World>>>);

// A user's functions with the same names as catrsm's must still get their calls, although the overloads that
// explain mistakes would accept the arguments too.
int lower(const Eigen::Matrix3d& a);
int gemm(const Eigen::Ref<const Eigen::Matrix3d>& a, const Eigen::Matrix3d& b, Eigen::Ref<Eigen::Matrix3d> c);
int potrf(const Eigen::Matrix3d& a);
int potrf(const MatrixView<const double, World>& a);
template <class G>
int potrs(const Matrix<double, G>& l, const MatrixView<double, G>& b);
template <class G>
int generate(const G& grid, Index rows, Index cols, std::uint64_t seed);
int fill(const MatrixView<double, World>& a, double value);
int trsm(const MatrixView<const double, World>& a, const MatrixView<double, World>& b, OwnKernels kernels);

int own_functions(Eigen::Matrix3d& a, Matrix<double, World>& b) {
  return lower(a) + gemm(a, a, a) + potrf(a) + potrf(b.view()) + potrs(b, b.view()) +
         generate(b.grid(), 2, 2, 7) + fill(b.view(), 0) + trsm(b.view(), b.view(), OwnKernels{});
}

/// Operands for one mistaken call. A compiler reports on each instantiation only once, so each line needs
/// types of its own: `MY.a` is a matrix whose type depends on the line. `a` is const, and `b` is writable.
template <int Line>
struct Operands {
  struct Rank : Serial {};
  Rank world;
  Grid<Rank> grid;
  const Matrix<double, Grid<Rank>> a;
  Matrix<double, Grid<Rank>> b;
  Matrix<float, Grid<Rank>> floats;
  Matrix<support::Modular, Grid<Rank>> modular;
  Solver<double, Grid<Rank>> solver;
};
template <int Line>
Operands<Line>& operands();
#define MY operands<__LINE__>()

// clang-format off
#ifdef NAMES
void misses_concepts(const Simulated& world, const Matrix<double, World>& a, Matrix<double, World>& b) {
  Matrix<NoDivision, World> no_field(a.grid(), 1, 1);          // names: a / a
  Matrix<int, World> integers(a.grid(), 1, 1);                 // names: integral
  Grid<NoExchange> no_communicator(NoExchange{});              // names: comm.exchange
  Grid<Simulated, Nothing> no_collectives(world);              // names: collectives.allgather
  World no_grid(world, Nothing{}, Butterfly{});                // names: grid.rows
  Matrix<double, World> no_layout(a.grid(), 1, 1, Nothing{});  // names: layout.rows
  trsm(lower(a), b, {}, Nothing{});                            // names: kernels.multiply_add
  b.block(0, 0, 4, 4) = a.block(0, 0, 4, 4);  // names: call_redistribute = (catrsm::)?MatrixView<const double
  b.block(0, 0, 4, 4) = b.block(4, 4, 4, 4);  // names: call_redistribute = (catrsm::)?MatrixView<double
  transpose(b) = a;                           // names: call_redistribute = const (catrsm::)?Matrix<double
  lower(b) = upper(b);                        // names: call_redistribute = (catrsm::)?Triangle
}
#endif

#ifdef SAYS
void makes_mistakes(Eigen::MatrixXf& eigen, const Eigen::MatrixXi& integers, Nothing* open_mpi_handle, int mpich_handle) {
  trsm(lower(MY.b), MY.a);                                  // says: cannot be const
  trmm(MY.floats, upper(MY.a));                             // says: the same scalar
  trsm(2.0, MY.a, MY.b, {.block = 8});                      // says: pass lower(A) or upper(A)
  trsm(lower(MY.a), lower(MY.b));                           // says: a whole matrix
  trsm(lower(MY.a), eigen);                                 // says: see scatter
  trtri(MY.b);                                              // says: pass lower(A)
  trtri(lower(MY.a), {.block = 8}, EigenKernels{}).plan;    // says: cannot be const
  trtri(adjoint(lower(MY.b)));                              // says: or an adjoint
  gemm(MY.a, MY.b, MY.a);                                   // says: cannot be const
  gemm(1.0, MY.a, MY.floats, 0, MY.b);                      // says: the same scalar
  gemm(lower(MY.a), MY.a, MY.b);                            // says: a whole matrix
  gemm(MY.a, eigen, MY.b);                                  // says: see scatter
  gemm(eigen, eigen, eigen);                                // says: see scatter
  gemm(1, eigen, eigen, 0, eigen);                          // says: see scatter
  potrf(MY.b);                                              // says: pass lower(A)
  potrf(lower(MY.a));                                       // says: cannot be const
  potrf(lower(MY.modular));                                 // says: a square root
  potrs(MY.a, MY.b);                                        // says: pass lower(A)
  potrs(lower(MY.a), MY.floats);                            // says: the same scalar
  Permutation p;
  getrf(MY.a, p);                                           // says: cannot be const
  getrf(lower(MY.b), p);                                    // says: a whole matrix is wanted
  getrf(MY.b, p, EigenKernels{});                           // says: options come before the kernels
  getrs(MY.a, p, MY.floats);                                // says: the same scalar
  getri(MY.a, p);                                           // says: cannot be const
  qr(MY.b, MY.b);  // says: pass lower(A)
  qr(MY.modular, upper(MY.modular));  // says: a square root
  least_squares(MY.a, MY.a, MY.b);  // says: cannot be const
  least_squares(MY.b, MY.a, MY.b, EigenKernels{});  // says: options come before the kernels
  permute_rows(p, MY.a);                                    // says: cannot be const
  potri(upper(MY.a));                                       // says: cannot be const
  herk(1, MY.a, 0, MY.b);                                   // says: pass lower(A)
  syrk(1, MY.b, 0, lower(MY.a));                            // says: cannot be const
  hegst(lower(MY.b), MY.a);                                 // says: pass lower(A)
  const Solver whole(MY.a, 4);                              // says: pass lower(A)
  const Solver any_width(lower(MY.a));                      // says: how many columns
  MY.solver.solve(MY.a);                                    // says: cannot be const
  MY.solver.solve(2, MY.floats);                            // says: the same scalar
  generate(MY.grid, 4, 4, [](Index, Index) { return 1; }).rows();  // says: write 1.0
  generate(MY.grid, 4, 4, [](Index) { return 1.0; }, Blocked{});   // says: a row and a column
  generate(MY.world, 4, 4, [](Index, Index) { return 1.0; });      // says: Grid{world}
  zeros<int>(MY.grid, 4, 4);                                // says: double for int
  zeros<double>(MY.world, 4, 4, Blocked{});                 // says: Grid{world}
  scatter(MY.grid, integers);                               // says: double for int
  scatter(MY.world, eigen);                                 // says: Grid{world}
  scatter_into(eigen, MY.a);                                // says: cannot be const
  view(MY.world, eigen);                                    // says: Grid{world}
  view(MY.grid, eigen + eigen);                             // says: give the Eigen matrix a name
  view(MY.grid, Eigen::MatrixXd(4, 4));                     // says: give the Eigen matrix a name
  catrsm::lower(eigen);                                     // says: see scatter
  upper(eigen, Diagonal::unit);                             // says: see scatter
  gather(lower(MY.a));                                      // says: copy(lower(A))
  redistribute(MY.b, MY.a);                                 // says: cannot be const
  fill(MY.a, [](Index, Index) { return 1.0; });             // says: cannot be const
  fill(MY.b, 0.0);                                          // says: a row and a column
  potri(eigen);                                             // says: pass lower(A)
  norm(eigen);                                              // says: see scatter
  add(1, MY.floats, 1, MY.b);                               // says: the same scalar
  scale(2, lower(MY.a));                                    // says: cannot be const
  norm(MY.modular) + 1;                                     // says: a magnitude
  column_norms(MY.modular, Norm::one);                      // says: a magnitude
  rcond(MY.a);                                              // says: pass lower(A)
  trsm(lower(MY.a), MY.b, EigenKernels{});                  // says: options come before the kernels
  trmm(2.0, MY.b, upper(MY.a), OwnKernels{});               // says: options come before the kernels
  gemm(MY.a, MY.a, MY.b, EigenKernels{});                   // says: options come before the kernels
  potrf(lower(MY.b), EigenKernels{});                       // says: options come before the kernels
  herk(1, MY.a, 0, lower(MY.b), EigenKernels{});            // says: options come before the kernels
  rcond(lower(MY.a), Norm::one, EigenKernels{}) + 1;        // says: options come before the kernels
  const Solver eager(lower(MY.a), 4, EigenKernels{});       // says: options come before the kernels
  const Grid by_pointer{open_mpi_handle};                   // says: Grid{Mpi{MPI_COMM_WORLD}}
  const Grid by_integer{mpich_handle, 2, 2};                // says: Grid{Mpi{MPI_COMM_WORLD}}
  rcond(lower(MY.modular));                                 // says: a magnitude
}
#endif
// clang-format on
