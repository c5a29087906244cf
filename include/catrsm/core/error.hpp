#pragma once

#include <catrsm/core/index.hpp>

#include <locale>
#include <sstream>
#include <stdexcept>
#include <string>

namespace catrsm {

/// The base of catrsm's own exceptions.
class Error : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// Shapes, grids or options that make no sense, or that differ from rank to rank.
class InvalidArgument : public Error {
 public:
  using Error::Error;
};

/// A triangle has a zero on its diagonal.
class SingularMatrix : public Error {
 public:
  explicit SingularMatrix(Index index)
      : Error("the matrix is singular: its diagonal is zero at index " + std::to_string(index) +
              " (counting from 0)"),
        index_(index) {}

  /// The first zero, counting from 0.
  Index index() const { return index_; }

 private:
  Index index_;
};

/// No plan fits the workspace limit, a matrix does not fit in memory, or a simulated run outgrew the machine.
class OutOfMemory : public Error {
 public:
  using Error::Error;
};

/// Ranks disagree about a message, or simulated ones are deadlocked.
class CommunicationError : public Error {
 public:
  using Error::Error;
};

/// A file cannot be read or written. The message names the file, the line and the cause.
class FileError : public Error {
 public:
  using Error::Error;
};

namespace detail {

template <class... Parts>
[[gnu::cold, gnu::noinline]] std::string text(const Parts&... parts) {
  std::ostringstream out;
  out.imbue(std::locale::classic());
  (out << ... << parts);
  return out.str();
}

}  // namespace detail
}  // namespace catrsm
