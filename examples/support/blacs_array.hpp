#pragma once

// A ScaLAPACK array with its own index arithmetic and product, so that it can judge either library.

#include "scalapack.hpp"

#include <mpi.h>
#include <Eigen/Core>

#include <algorithm>
#include <array>
#include <vector>

namespace catrsm::examples {

/// Which entries count: 'A'll, or the 'L'ower or 'U'pper triangle. The letters are BLAS's.
struct Form {
  char uplo = 'A';
  char trans = 'N';
  char diag = 'N';
};

class BlacsArray {
 public:
  /// `comm` has just the ranks of the context.
  BlacsArray(MPI_Comm comm, int context, int rows, int cols, int block, const auto& entry)
      : comm_(comm), descriptor_{1, context, rows, cols, block, block, 0, 0, 1} {
    std::array<int, 4> place{};
    auto& [grid_rows, grid_cols, my_row, my_col] = place;
    Cblacs_gridinfo(context, &grid_rows, &grid_cols, &my_row, &my_col);
    rows_ = indices(rows, block, grid_rows, my_row);
    cols_ = indices(cols, block, grid_cols, my_col);
    local_ = Eigen::MatrixXd::NullaryExpr(
        std::ssize(rows_), std::ssize(cols_),
        [&](Eigen::Index i, Eigen::Index j) { return entry(rows_[i], cols_[j]); });
    if (!cols_.empty()) descriptor_[8] = std::max(1, static_cast<int>(rows_.size()));
  }

  int rows() const { return descriptor_[2]; }
  int cols() const { return descriptor_[3]; }
  int* descriptor() { return descriptor_.data(); }
  Eigen::MatrixXd& local() { return local_; }
  double* data() { return local_.data(); }

  /// A·x for the symmetric matrix that a triangle stands for. Collective.
  Eigen::VectorXd symmetric_times(const Eigen::VectorXd& x, char uplo) const {
    return times(x, {uplo}) + times(x, {uplo, 'T', 'U'}) - x;
  }

  /// op(A)·x, on every rank. Collective.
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

 private:
  static std::vector<int> indices(int size, int block, int parts, int part) {
    std::vector<int> mine;
    for (int i = 0; i < size; ++i) {
      if (i / block % parts == part) mine.push_back(i);
    }
    return mine;
  }

  MPI_Comm comm_;
  std::array<int, 9> descriptor_;
  std::vector<int> rows_;
  std::vector<int> cols_;
  Eigen::MatrixXd local_;
};

}  // namespace catrsm::examples
