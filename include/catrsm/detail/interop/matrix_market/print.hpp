#pragma once

// Prints a dense matrix as the text of a Matrix Market file, whatever the locale.

#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <charconv>
#include <concepts>
#include <cstddef>
#include <functional>
#include <iterator>
#include <string>
#include <string_view>
#include <utility>

namespace catrsm::detail::mtx {

/// Appends to `out` the fewest digits that read back as `value`, and then `separator`.
template <class Number>
void append_number(std::string& out, Number value, char separator) {
  char characters[64];  // Quadruple precision needs 44: a sign, 36 digits, a point and e-4932.
  char* const end = std::to_chars(std::begin(characters), std::end(characters) - 1, value).ptr;
  *end = separator;
  out.append(characters, static_cast<std::size_t>(end + 1 - characters));
}

/// Takes the next part of a file's text.
using WriteChunk = std::function<void(std::string_view)>;

/// Prints a general array, whose entries it is given by columns. It passes the text on a chunk at a time, so
/// that the text never has to be in memory as a whole.
template <class T>
class ArrayPrinter {
 public:
  ArrayPrinter(Index rows, Index cols, WriteChunk write_chunk) : write_chunk_(std::move(write_chunk)) {
    chunk_ += std::floating_point<T> ? "real general\n" : "complex general\n";
    append_number(chunk_, rows, ' ');
    append_number(chunk_, cols, '\n');
  }

  void print(const T& entry) {
    if constexpr (std::floating_point<T>) {
      append_number(chunk_, entry, '\n');
    } else {
      append_number(chunk_, entry.real(), ' ');
      append_number(chunk_, entry.imag(), '\n');
    }
    if (chunk_.size() < chunk_bytes) return;
    write_chunk_(chunk_);
    chunk_.clear();
  }

  /// Passes on the rest of the text.
  void finish() const { write_chunk_(chunk_); }

 private:
  static constexpr std::size_t chunk_bytes = std::size_t{1} << 16;  // The size is a rule of thumb.

  WriteChunk write_chunk_;
  std::string chunk_ = "%%MatrixMarket matrix array ";
};

/// Prints `a` as a general array.
template <class T>
void print_array(const Eigen::Ref<const Eigen::MatrixX<T>>& a, WriteChunk write_chunk) {
  ArrayPrinter<T> printer(a.rows(), a.cols(), std::move(write_chunk));
  // A matrix with no rows takes no memory, so it may have 2⁶⁰ columns, say. Even an empty loop over those
  // would seem to hang.
  const Index cols_to_print = a.rows() > 0 ? a.cols() : 0;
  for (Index j = 0; j < cols_to_print; ++j) {
    for (Index i = 0; i < a.rows(); ++i) printer.print(a(i, j));
  }
  printer.finish();
}

}  // namespace catrsm::detail::mtx
