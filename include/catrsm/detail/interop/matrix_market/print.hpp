#pragma once

#include <catrsm/index.hpp>

#include <Eigen/Core>

#include <charconv>
#include <concepts>
#include <cstddef>
#include <iterator>
#include <string>
#include <string_view>

namespace catrsm::detail::mtx {

/// Appends the fewest digits that read back as `value`, whatever the locale.
template <class Number>
void append(std::string& out, Number value, char separator) {
  char digits[64];  // Quadruple precision needs 44.
  char* const end = std::to_chars(std::begin(digits), std::end(digits) - 1, value).ptr;
  *end = separator;
  out.append(digits, static_cast<std::size_t>(end + 1 - digits));
}

/// Hands `a`, as a general array file, to `write` in blocks.
template <class T>
void print_array(const Eigen::Ref<const Eigen::MatrixX<T>>& a, std::invocable<std::string_view> auto write) {
  constexpr std::size_t block_size = std::size_t{1} << 16;
  std::string block = "%%MatrixMarket matrix array ";
  block += std::floating_point<T> ? "real general\n" : "complex general\n";
  append(block, a.rows(), ' ');
  append(block, a.cols(), '\n');
  // A matrix without rows may have any number of columns, at no cost.
  for (Index j = 0; j < a.cols() && a.rows() > 0; ++j) {
    for (Index i = 0; i < a.rows(); ++i) {
      if constexpr (std::floating_point<T>) {
        append(block, a(i, j), '\n');
      } else {
        append(block, a(i, j).real(), ' ');
        append(block, a(i, j).imag(), '\n');
      }
      if (block.size() < block_size) continue;
      write(block);
      block.clear();
    }
  }
  write(block);
}

}  // namespace catrsm::detail::mtx
