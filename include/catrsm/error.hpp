#pragma once

#include <catrsm/index.hpp>

#include <initializer_list>
#include <sstream>
#include <stdexcept>
#include <string>
#include <type_traits>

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

/// A Cholesky factorization met a pivot that is not positive, or is NaN.
class NotPositiveDefinite : public Error {
 public:
  explicit NotPositiveDefinite(Index index)
      : Error("the matrix is not positive definite: its pivot at index " + std::to_string(index) +
              " (counting from 0) is not positive"),
        index_(index) {}

  /// That of the pivot, counting from 0: LAPACK's INFO, less 1.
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

/// Anything that can be printed, by reference, so that one function serves every message.
class Printable {
 public:
  Printable(const char* part)
      : part_(part), print_([](std::ostream& out, const void* at) { out << static_cast<const char*>(at); }) {}
  template <class Part>
    requires(!std::is_array_v<Part>)
  Printable(const Part& part)
      : part_(static_cast<const void*>(&part)),
        print_([](std::ostream& out, const void* at) { out << *static_cast<const Part*>(at); }) {}

  static std::string joined(std::initializer_list<Printable> parts) {
    std::ostringstream out;
    out.imbue(std::locale::classic());
    for (const Printable& part : parts) part.print_(out, part.part_);
    return out.str();
  }

 private:
  const void* part_;
  void (*print_)(std::ostream&, const void*);
};

template <class... Parts>
std::string text(const Parts&... parts) {
  return Printable::joined({parts...});
}

}  // namespace detail
}  // namespace catrsm
