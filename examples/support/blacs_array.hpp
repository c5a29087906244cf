#pragma once

// A ScaLAPACK array for tests and benchmarks. It has its own index arithmetic and matrix-vector product,
// which rely on neither catrsm nor ScaLAPACK, so it can check the answers of both.

#include "scalapack.hpp"

#include <mpi.h>
#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <vector>

namespace catrsm::examples {

/// The way that an array is read as a matrix, in the letters of the BLAS.
struct Form {
  char uplo = 'A';   ///< 'A' for all the entries, or 'L' or 'U' for the lower or upper triangle.
  char trans = 'N';  ///< 'N' for the matrix itself, or 'T' for its transpose.
  char diag = 'N';   ///< 'N' for the stored diagonal, or 'U' for a diagonal of ones.
};

/// A block-cyclic matrix of doubles, with square blocks, whose first block is on process (0, 0).
class BlacsArray {
 public:
  /// Makes the matrix whose entry (i, j) is `entry(i, j)`. `comm` has just the ranks of the BLACS context.
  BlacsArray(MPI_Comm comm, int context, int rows, int cols, int block, const auto& entry)
      : comm_(comm), descriptor_{1, context, rows, cols, block, block, 0, 0, 1} {
    std::array<int, 4> place{};
    auto& [grid_rows, grid_cols, my_row, my_col] = place;
    Cblacs_gridinfo(context, &grid_rows, &grid_cols, &my_row, &my_col);
    rows_ = indices_held(rows, block, grid_rows, my_row);
    cols_ = indices_held(cols, block, grid_cols, my_col);
    local_ = Eigen::MatrixXd::NullaryExpr(
        std::ssize(rows_), std::ssize(cols_),
        [&](Eigen::Index i, Eigen::Index j) { return entry(rows_[i], cols_[j]); });
    // A rank that holds no columns keeps a leading dimension of 1, which the PBLAS allow it.
    if (!cols_.empty()) descriptor_[8] = std::max(1, static_cast<int>(rows_.size()));
  }

  /// Gives even a rank that holds no columns the leading dimension of its rows, as p?gels demands.
  void require_full_leading_dimension() { descriptor_[8] = std::max(1, static_cast<int>(rows_.size())); }

  int rows() const { return descriptor_[2]; }
  int cols() const { return descriptor_[3]; }
  int* descriptor() { return descriptor_.data(); }
  Eigen::MatrixXd& local() { return local_; }
  double* data() { return local_.data(); }

  /// Returns A·x, where A is the symmetric matrix that the triangle `uplo` stands for. It is collective.
  Eigen::VectorXd symmetric_times(const Eigen::VectorXd& x, char uplo) const {
    // The transpose is taken with a unit diagonal, and subtracting x then removes that diagonal.
    return times(x, {uplo}) + times(x, {uplo, 'T', 'U'}) - x;
  }

  /// Returns op(A)·x on every rank, each of which passes all of x. It is collective.
  Eigen::VectorXd times(const Eigen::VectorXd& x, Form form = {}) const {
    const bool plain = form.trans == 'N';
    Eigen::VectorXd y = Eigen::VectorXd::Zero(plain ? rows() : cols());
    for (Eigen::Index col = 0; col < local_.cols(); ++col) {
      for (Eigen::Index row = 0; row < local_.rows(); ++row) {
        const int i = rows_[row];
        const int j = cols_[col];
        if ((form.uplo == 'L' && i < j) || (form.uplo == 'U' && i > j)) continue;
        y[plain ? i : j] += (i == j && form.diag == 'U' ? 1 : local_(row, col)) * x[plain ? j : i];
      }
    }
    MPI_Allreduce(MPI_IN_PLACE, y.data(), static_cast<int>(y.size()), MPI_DOUBLE, MPI_SUM, comm_);
    return y;
  }

  /// Returns y after the swaps that p?getrf made in this array. `pivots` is this rank's IPIV. It is
  /// collective.
  Eigen::VectorXd with_swaps(const std::vector<int>& pivots, Eigen::VectorXd y) const {
    std::vector<int> all(rows());
    for (int row = 0; row < std::ssize(rows_); ++row) all[rows_[row]] = pivots[row];
    MPI_Allreduce(MPI_IN_PLACE, all.data(), rows(), MPI_INT, MPI_MAX, comm_);
    for (int i = 0; i < rows(); ++i) std::swap(y[i], y[all[i] - 1]);
    return y;
  }

 private:
  /// Returns the global indices that one process row or column holds, in increasing order.
  static std::vector<int> indices_held(int size, int block, int parts, int part) {
    std::vector<int> mine;
    for (int i = 0; i < size; ++i) {
      if (i / block % parts == part) mine.push_back(i);
    }
    return mine;
  }

  MPI_Comm comm_;
  std::array<int, 9> descriptor_;  ///< DTYPE, CTXT, M, N, MB, NB, RSRC, CSRC and LLD.
  std::vector<int> rows_;          ///< The global index of each local row.
  std::vector<int> cols_;          ///< The global index of each local column.
  Eigen::MatrixXd local_;
};

}  // namespace catrsm::examples
