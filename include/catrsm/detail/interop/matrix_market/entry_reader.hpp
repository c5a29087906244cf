#pragma once

// Reads the lines of data in a Matrix Market file. Each holds one entry, in a form that the header decides:
//
//                   real or integer      complex                      pattern
//     array         value                real imaginary
//     coordinate    row column value     row column real imaginary    row column

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/interop/matrix_market/header.hpp>
#include <catrsm/detail/interop/matrix_market/line_reader.hpp>
#include <catrsm/detail/interop/matrix_market/numbers.hpp>
#include <catrsm/detail/interop/matrix_market/words.hpp>
#include <catrsm/detail/interop/quote.hpp>
#include <catrsm/index.hpp>

#include <cmath>
#include <complex>
#include <concepts>
#include <cstddef>
#include <string>
#include <string_view>

namespace catrsm::detail::mtx {

/// One entry of a file. Its row and column count from 0, although those in the file count from 1.
template <std::floating_point Real>
struct Entry {
  Index row;
  Index col;
  std::complex<Real> value;  ///< The imaginary part is 0 unless the file is complex.
  Index line;                ///< The number of the entry's line, for error messages.
};

/// Reads the entries one at a time, and checks each against the header.
class EntryReader {
 public:
  EntryReader(const Header& header, LineReader& lines) : header_(header), lines_(lines) {
    CATRSM_EXPECTS(lines.line_number() == header.size_line);
  }

  /// Returns the next entry of an array. The file gives no position, so the caller passes it.
  template <std::floating_point Real>
  Entry<Real> next_array_entry(Index row, Index col) {
    CATRSM_EXPECTS(header_.format == Format::array && row < header_.rows && col < header_.cols);
    const Words& words = read_data_line();
    return {row, col, parse_value<Real>(words), lines_.line_number()};
  }

  /// Returns the next entry of a coordinate file.
  template <std::floating_point Real>
  Entry<Real> next_coordinate_entry() {
    CATRSM_EXPECTS(header_.format == Format::coordinate);
    const Words& words = read_data_line();
    const Index row = parse_index(words[0], "row", header_.rows);
    const Index col = parse_index(words[1], "column", header_.cols);
    return {row, col, parse_value<Real>(words), lines_.line_number()};
  }

  /// Returns whether the header calls for more entries than have been read.
  bool expects_more() const { return entries_read_ < header_.entry_count; }

  /// Throws if anything but blank lines and comments follows the last entry.
  void require_end_of_file() {
    CATRSM_EXPECTS(!expects_more());
    if (lines_.next_words().empty()) return;
    lines_.fail("more entries than the ", std::to_string(header_.entry_count), " that the header calls for");
  }

 private:
  /// Returns how many words of a line give the position.
  std::size_t index_word_count() const { return header_.format == Format::coordinate ? 2 : 0; }

  /// Returns how many words of a line give the value.
  std::size_t value_word_count() const {
    if (header_.field == Field::pattern) return 0;
    return header_.field == Field::complex ? 2 : 1;
  }

  /// Returns the words of the next entry, having checked that their number is right.
  const Words& read_data_line() {
    CATRSM_EXPECTS(expects_more());
    const Words& words = lines_.next_words();
    if (words.size() != index_word_count() + value_word_count()) refuse_word_count(words.size());
    ++entries_read_;
    return words;
  }

  [[noreturn]] void refuse_word_count(std::size_t found) const {
    if (found == 0) {
      lines_.fail("the file ends after ", std::to_string(entries_read_), " of ",
                  std::to_string(header_.entry_count), " entries");
    }
    std::string expected;  // Each word has a space before it, and the message drops the first.
    if (index_word_count() == 2) expected += " row column";
    if (value_word_count() == 1) expected += " value";
    if (value_word_count() == 2) expected += " real imaginary";
    lines_.fail("expected '", expected.substr(1), "', found ", std::to_string(found),
                found == 1 ? " field" : " fields");
  }

  /// Converts an index from 1 to `size` into one that counts from 0. Error messages call it `what`.
  Index parse_index(std::string_view word, std::string_view what, Index size) const {
    const Index index = parse_count(word, what, lines_);
    if (index == 0) lines_.fail(what, " 0 does not exist: indices count from 1");
    if (index > size) {
      lines_.fail(what, ' ', std::to_string(index), " is outside the ", size_as_text(header_), " matrix");
    }
    return index - 1;
  }

  /// Returns the value on a line of data. That of a pattern is 1.
  template <std::floating_point Real>
  std::complex<Real> parse_value(const Words& words) const {
    const std::size_t first = index_word_count();
    const Real real = value_word_count() >= 1 ? parse_real<Real>(words[first], lines_) : 1;
    const Real imag = value_word_count() == 2 ? parse_real<Real>(words[first + 1], lines_) : 0;
    if (header_.field == Field::integer && real != std::trunc(real)) {
      lines_.fail(quote(words[first]), " is not an integer, as the banner says it is");
    }
    if (header_.field == Field::unsigned_integer && (real < 0 || real != std::trunc(real))) {
      lines_.fail(quote(words[first]), " is not an unsigned integer, as the banner says it is");
    }
    return {real, imag};
  }

  const Header& header_;
  LineReader& lines_;
  Index entries_read_ = 0;
};

}  // namespace catrsm::detail::mtx
