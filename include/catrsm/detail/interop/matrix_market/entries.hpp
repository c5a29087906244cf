#pragma once

#include <catrsm/detail/interop/matrix_market/header.hpp>
#include <catrsm/detail/interop/matrix_market/lines.hpp>
#include <catrsm/detail/interop/matrix_market/numbers.hpp>
#include <catrsm/detail/interop/matrix_market/words.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <complex>
#include <cstddef>
#include <string>
#include <string_view>

namespace catrsm::detail::mtx {

/// One line of data. Rows and columns count from 0.
template <std::floating_point Real>
struct Entry {
  Index row;
  Index col;
  std::complex<Real> value;
  Index line;
};

/// The lines of data, each checked against the header.
class Entries {
 public:
  Entries(const Header& header, Lines& lines) : header_(header), lines_(lines) {}

  /// The next entry of an array, which belongs at (row, col).
  template <std::floating_point Real>
  Entry<Real> next_at(Index row, Index col) {
    return {row, col, parse_value<Real>(next_words()), lines_.number()};
  }

  /// The next entry of a coordinate file.
  template <std::floating_point Real>
  Entry<Real> next() {
    const Words& words = next_words();
    const Index row = parse_index(words[0], "row", header_.rows);
    const Index col = parse_index(words[1], "column", header_.cols);
    return {row, col, parse_value<Real>(words), lines_.number()};
  }

  Index remaining() const { return header_.entries - count_; }

  void require_end() {
    if (lines_.next_words().empty()) return;
    lines_.fail("more entries than the ", std::to_string(header_.entries), " that the header calls for");
  }

 private:
  std::size_t index_words() const { return header_.format == Format::coordinate ? 2 : 0; }

  std::size_t value_words() const {
    if (header_.field == Field::pattern) return 0;
    return header_.field == Field::complex ? 2 : 1;
  }

  const Words& next_words() {
    const Words& words = lines_.next_words();
    if (words.size() != index_words() + value_words()) fail_for_length(words.size());
    ++count_;
    return words;
  }

  [[noreturn]] void fail_for_length(std::size_t found) const {
    using std::to_string;
    if (found == 0) {
      lines_.fail("the file ends after ", to_string(count_), " of ", to_string(header_.entries), " entries");
    }
    constexpr std::string_view value_forms[] = {"", " value", " real imaginary"};
    const std::string form = text(index_words() > 0 ? " row column" : "", value_forms[value_words()]);
    lines_.fail("expected '", form.substr(1), "', found ", to_string(found),
                found == 1 ? " field" : " fields");
  }

  Index parse_index(std::string_view word, std::string_view what, Index size) const {
    const Index index = parse_count(word, what, lines_);
    if (index == 0) lines_.fail(what, " 0 does not exist: indices count from 1");
    if (index > size) {
      lines_.fail(what, ' ', std::to_string(index), " is outside the ", shape(header_), " matrix");
    }
    return index - 1;
  }

  template <std::floating_point Real>
  std::complex<Real> parse_value(const Words& words) const {
    const std::size_t first = index_words();
    const Real real = value_words() > 0 ? parse_real<Real>(words[first], lines_) : 1;
    const Real imag = value_words() > 1 ? parse_real<Real>(words[first + 1], lines_) : 0;
    if (header_.field == Field::integer && real != std::trunc(real)) {
      lines_.fail(quote(words[first]), " is not an integer, as the banner says it is");
    }
    if (header_.field == Field::unsigned_integer && (real < 0 || real != std::trunc(real))) {
      lines_.fail(quote(words[first]), " is not an unsigned integer, as the banner says it is");
    }
    return {real, imag};
  }

  const Header& header_;
  Lines& lines_;
  Index count_ = 0;
};

}  // namespace catrsm::detail::mtx
