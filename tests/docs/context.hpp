// The names that code in the manual may use without declaring them. CMakeLists.txt makes each fragment of
// code the body of one `Context::snippet<Number>`, so that it sees the members below.

#include <catrsm/blas.hpp>
#include <catrsm/interop/collective_matrix_market.hpp>
#include <catrsm/interop/machine_profile.hpp>
#include <catrsm/interop/matrix_market.hpp>
#include <catrsm/interop/npy.hpp>
#include <catrsm/interop/scalapack.hpp>
#include <catrsm/interop/timeline_file.hpp>
#include <catrsm/mpi.hpp>

#include <iostream>
#include <vector>

using namespace catrsm;

struct Context {
  template <int Number>
  void snippet();

  Mpi world;
  Grid<Mpi> grid;
  Matrix<double, Grid<Mpi>> A, B, C;
  Eigen::MatrixXd a;
  Index n, k;
  double* data;
  int leading_dimension;
  int context;
  double *a_local, *b_local;
  const int *desca, *descb;
};
