#pragma once

#include "../support/library.hpp"

// One call of the library, from whole matrices to a whole answer. The library is compiled behind this
// header alone, so that the rest of the program builds quickly.

#include <Eigen/Core>

#include <complex>
#include <optional>

namespace catrsm::cli {

using Complex = std::complex<double>;

enum class Operation { solve, invert, multiply, factor };
enum class Side { left, right };
enum class Form { plain, transposed, adjoint };

/// What to do with the operands.
struct Call {
  Operation operation = Operation::solve;
  Half half = Half::lower;
  Diagonal diagonal = Diagonal::stored;
  Side side = Side::left;
  Form form = Form::plain;
  Options options{};
  std::optional<RowMajor> grid{};
  std::optional<Index> layout_block{};
  bool positive_definite = false;  ///< a solve is with the Hermitian matrix that the triangle stands for
};

/// Whether an operation has no B, and makes a triangle of A's.
inline bool overwrites_a(Operation operation) {
  return operation == Operation::invert || operation == Operation::factor;
}

/// Only rank 0's are read.
template <class T>
struct Operands {
  Eigen::MatrixX<T> a{};
  Eigen::MatrixX<T> b{};
};

/// What the call alone took, without scattering and gathering.
struct Expense {
  double seconds = 0;
  std::optional<Costs> simulated{};
};

/// How a call went.
struct Account {
  RowMajor grid{1, 1};
  Report report{};
  Expense expense{};
};

/// Only rank 0's is meaningful.
template <class T>
struct Outcome {
  Eigen::MatrixX<T> answer{};
  Account account{};
};

/// T is `double` or `Complex`.
template <class T>
Outcome<T> call_simulated(int ranks, const Call& call, const Operands<T>& operands);

/// The same, collective over MPI_COMM_WORLD.
template <class T>
Outcome<T> call_on_mpi(const Call& call, const Operands<T>& operands);

}  // namespace catrsm::cli
