#pragma once

// The exceptions that catrsm throws.
//
// When a collective call is given bad arguments or a bad matrix, every rank throws the same exception, so
// that no rank is left waiting for another. A failure in the middle of a call, such as std::bad_alloc or an
// error of MPI's, may be thrown on one rank alone.

#include <catrsm/index.hpp>

#include <stdexcept>
#include <string>

namespace catrsm {

/// The base class of all catrsm's own exceptions.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Thrown if shapes, grids or options are impossible, or differ from rank to rank.
class InvalidArgument : public Error {
 public:
  using Error::Error;
};

/// Thrown if a triangular matrix that must be invertible has a zero on its diagonal, or if the U of an LU
/// factorization has one.
class SingularMatrix : public Error {
 public:
  /// Reports a zero in row and column `index`.
  explicit SingularMatrix(Index index)
      : Error("the matrix is singular: its diagonal is zero at index " + std::to_string(index) +
              " (counting from 0)"),
        index_(index) {}

  /// Returns the position of the first zero on the diagonal, counting from 0.
  Index index() const { return index_; }

 private:
  Index index_;
};

/// Thrown if a Cholesky factorization meets a pivot that is not positive, or is NaN.
class NotPositiveDefinite : public Error {
 public:
  /// Reports a bad pivot in row and column `index`.
  explicit NotPositiveDefinite(Index index)
      : Error("the matrix is not positive definite: its pivot at index " + std::to_string(index) +
              " (counting from 0) is not positive"),
        index_(index) {}

  /// Returns the position of the first bad pivot, counting from 0. In LAPACK's terms, this is INFO − 1.
  Index index() const { return index_; }

 private:
  Index index_;
};

/// Thrown by `qr` and `least_squares` if a column of A is a combination of those before it, to within
/// rounding errors. If A has more columns than rows, the same goes for its rows.
class RankDeficient : public Error {
 public:
  /// Reports the dependent column `index`. For a row, `noun` is "row".
  explicit RankDeficient(Index index, const std::string& noun = "column")
      : Error("the matrix does not have full rank: its " + noun + " at index " + std::to_string(index) +
              " (counting from 0) is zero, or depends on those before it to within rounding errors"),
        index_(index) {}

  /// Returns the position of that column or row, counting from 0.
  Index index() const { return index_; }

 private:
  Index index_;
};

/// Thrown by `qr` and `least_squares` if an entry of A is infinite or NaN.
class NotFinite : public Error {
 public:
  /// Reports such an entry in the column `index`. For a row, `noun` is "row".
  explicit NotFinite(Index index, const std::string& noun = "column")
      : Error("the matrix is not finite: its " + noun + " at index " + std::to_string(index) +
              " (counting from 0) has an infinity or a NaN"),
        index_(index) {}

  /// Returns the position of the first such column, counting from 0. If A has more columns than rows, it is
  /// that of the first such row.
  Index index() const { return index_; }

 private:
  Index index_;
};

/// Thrown if no plan fits the workspace limit, if a matrix does not fit in memory, or if the ranks of a
/// simulation together exceed its memory limit.
class OutOfMemory : public Error {
 public:
  using Error::Error;
};

/// Thrown if a sender and a receiver disagree about a message, or if simulated ranks are deadlocked.
class CommunicationError : public Error {
 public:
  using Error::Error;
};

/// Thrown if a file cannot be read or written. The message names the file and the cause, and also the line if
/// one is at fault.
class FileError : public Error {
 public:
  using Error::Error;
};

}  // namespace catrsm
