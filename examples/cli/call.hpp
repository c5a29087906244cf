#pragma once

// Describes one call of the library, from whole matrices to a whole answer.
//
// The library's routines are instantiated only in the call_*.cpp files, so that the rest of the program
// builds quickly.

#include "../support/library.hpp"

#include <Eigen/Core>

#include <complex>
#include <optional>
#include <string>

namespace catrsm::cli {

using Complex = std::complex<double>;

enum class Operation { solve, invert, multiply, factor };

/// The side of X on which the triangle stands in a solve.
enum class Side { left, right };

/// Whether a solve is with the triangle, its transpose or its adjoint.
enum class Form { plain, transposed, adjoint };

/// An operation, with all the options that say how to run it.
struct Call {
  Operation operation = Operation::solve;
  Half half = Half::lower;
  Diagonal diagonal = Diagonal::stored;
  Side side = Side::left;
  Form form = Form::plain;
  Options options{};
  PackedKernels kernels{};
  std::optional<RowMajor> grid{};
  std::optional<Index> layout_block{};
  /// Whether a solve is with the Hermitian matrix that the triangle stands for.
  bool positive_definite = false;
  bool general = false;        ///< Whether a solve is with the whole of A, by its LU factorization.
  bool least_squares = false;  ///< Whether a solve is a fit with the whole of A, which may have any shape.
  std::optional<int> ranks_per_node{};         ///< Real ranks find their own nodes, so they do not have this.
  std::optional<std::string> timeline_file{};  ///< Only a simulation has this.
};

/// Returns whether an operation has no B, and leaves its answer in a triangle of A.
inline bool overwrites_a(Operation operation) {
  return operation == Operation::invert || operation == Operation::factor;
}

/// Returns whether a call reads the whole of A, and not just one triangle.
inline bool uses_whole_a(const Call& call) {
  return call.general || call.least_squares || call.operation == Operation::multiply;
}

/// The whole input matrices. Only those of rank 0 are read.
template <class T>
struct Operands {
  Eigen::MatrixX<T> a{};
  Eigen::MatrixX<T> b{};
};

/// The wall time of a call and, on simulated ranks, its costs. Scattering and gathering are not counted.
struct Expense {
  double seconds = 0;
  std::optional<Costs> simulated{};
};

/// The grid that a call ran on, the library's report, and what the call cost.
struct Account {
  RowMajor grid{1, 1};
  Report report{};
  Expense expense{};
  Timeline timeline{};           ///< This is empty unless the call has a `timeline_file`.
  std::optional<LuReport> lu{};  ///< A general solve has the report of its factorization too.
  std::optional<int> passes{};   ///< A fit has the number of passes of its QR factorization.
};

/// The whole answer of a call, and its account. They are meaningful only on rank 0.
template <class T>
struct Outcome {
  Eigen::MatrixX<T> answer{};
  Account account{};
};

/// Runs a call on `ranks` simulated ranks. T is `double` or `Complex`.
template <class T>
Outcome<T> call_simulated(int ranks, const Call& call, const Operands<T>& operands);

/// Runs a call on real ranks, and is collective over MPI_COMM_WORLD. T is `double` or `Complex`.
template <class T>
Outcome<T> call_on_mpi(const Call& call, const Operands<T>& operands);

}  // namespace catrsm::cli
