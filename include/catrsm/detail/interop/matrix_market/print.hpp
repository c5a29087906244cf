#pragma once

// Prints a dense matrix as the text of a Matrix Market file, whatever the locale.

#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <charconv>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>

namespace catrsm::detail::mtx {

/// Appends to `out` the fewest digits that read back as `value`, and then `separator`.
template <class Number>
void append_number(std::string& out, Number value, char separator) {
  char characters[64];  // Quadruple precision needs 44: a sign, 36 digits, a point and e-4932.
  char* const end = std::to_chars(std::begin(characters), std::end(characters) - 1, value).ptr;
  *end = separator;
  out.append(characters, static_cast<std::size_t>(end + 1 - characters));
}

/// Prints `a` as a general array. The text is passed to `write_chunk` a chunk at a time, so that it never
/// has to be in memory as a whole.
template <class T>
void print_array(const Eigen::Ref<const Eigen::MatrixX<T>>& a,
                 std::invocable<std::string_view> auto write_chunk) {
  constexpr std::size_t chunk_bytes = std::size_t{1} << 16;  // The size is a rule of thumb.
  std::string chunk = "%%MatrixMarket matrix array ";
  chunk += std::floating_point<T> ? "real general\n" : "complex general\n";
  append_number(chunk, a.rows(), ' ');
  append_number(chunk, a.cols(), '\n');

  // A matrix with no rows takes no memory, so it may have 2⁶⁰ columns, say. Even an empty loop over those
  // would seem to hang.
  const Index cols_to_print = a.rows() > 0 ? a.cols() : 0;
  for (Index j = 0; j < cols_to_print; ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      if constexpr (std::floating_point<T>) {
        append_number(chunk, a(i, j), '\n');
      } else {
        append_number(chunk, a(i, j).real(), ' ');
        append_number(chunk, a(i, j).imag(), '\n');
      }
      if (chunk.size() >= chunk_bytes) {
        write_chunk(chunk);
        chunk.clear();
      }
    }
  }
  write_chunk(chunk);
}

}  // namespace catrsm::detail::mtx
