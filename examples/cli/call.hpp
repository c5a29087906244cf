#pragma once

// Describes one call of the library, and what it cost.

#include "../support/library.hpp"

#include <complex>
#include <functional>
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
inline bool answer_is_triangle(Operation operation) {
  return operation == Operation::invert || operation == Operation::factor;
}

/// Returns whether a call reads the whole of A, and not just one triangle.
inline bool uses_whole_a(const Call& call) {
  return call.general || call.least_squares || call.operation == Operation::multiply;
}

/// Returns whether a call takes the triangle of A to stand for a Hermitian matrix.
inline bool takes_a_as_hermitian(const Call& call) {
  return call.positive_definite || call.operation == Operation::factor;
}

/// Returns whether a call is a solve that leaves the factors of A in its place.
inline bool destroys_a(const Call& call) {
  return call.positive_definite || call.general || call.least_squares;
}

/// Returns whether entry (row, col) is outside the triangle `half`.
inline bool is_in_other_triangle(Half half, Index row, Index col) {
  return half == Half::lower ? row < col : row > col;
}

/// The wall time of a call and, on simulated ranks, its costs. Reading and writing are not counted.
struct Expense {
  double seconds = 0;
  std::optional<Costs> simulated{};
};

/// Calls a function on every rank, and returns its expense.
using Measure = std::function<Expense(const std::function<void()>&)>;

/// The grid that a call ran on, the library's report, and what the call cost.
struct Account {
  RowMajor grid{1, 1};
  Report report{};
  Expense expense{};
  Timeline timeline{};           ///< This is empty unless the call has a `timeline_file`.
  std::optional<LuReport> lu{};  ///< A general solve has the report of its factorization too.
  std::optional<int> passes{};   ///< A fit has the number of passes of its QR factorization.
};

}  // namespace catrsm::cli
