#pragma once

// Reads the header of a Matrix Market file, which consists of a banner and a size line:
//
//     %%MatrixMarket matrix coordinate real general    The banner has the format, field and symmetry.
//     % Comments may follow it.
//     8 8 20                                           The size line has the rows, columns and entries.
//
// The size line of an array has no count of entries, because its shape and symmetry determine that.

#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/interop/foreign_formats.hpp>
#include <catrsm/detail/interop/matrix_market/line_reader.hpp>
#include <catrsm/detail/interop/matrix_market/numbers.hpp>
#include <catrsm/detail/interop/matrix_market/words.hpp>
#include <catrsm/detail/interop/quote.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace catrsm::detail::mtx {

/// An array lists its values by columns. A coordinate file gives a row and a column with each value.
enum class Format { array, coordinate };

/// The kind of the values. A pattern has none: each entry that it lists is 1.
enum class Field { real, integer, unsigned_integer, complex, pattern };

/// Unless a matrix is general, its file holds only one of a(i, j) and a(j, i).
enum class Symmetry { general, symmetric, hermitian, skew_symmetric };

/// What the banner says.
struct Banner {
  Format format = Format::array;
  Field field = Field::real;
  Symmetry symmetry = Symmetry::general;
  Index banner_line = 0;  ///< The number of the banner's line, for error messages.
};

/// What the banner and the size line say.
struct Header : Banner {
  Index rows = 0;
  Index cols = 0;
  Index entry_count = 0;  ///< The number of lines of data that follow.
  Index size_line = 0;    ///< The number of the size line, which is the last of the header.
};

inline constexpr std::string_view example_banner = "'%%MatrixMarket matrix array real general'";

/// Returns the enumerator that `word` names. `keywords` has the names of all enumerators, in their order.
template <class Enum>
Enum parse_keyword(std::string_view word, std::initializer_list<std::string_view> keywords,
                   const LineReader& lines) {
  std::string choices;
  int position = 0;
  for (const std::string_view keyword : keywords) {
    if (matches_keyword(word, keyword)) return static_cast<Enum>(position);
    if (position > 0) choices += ", ";
    choices += keyword;
    ++position;
  }
  lines.fail("the banner has ", quote(word), " in place of one of: ", choices);
}

/// Throws the error for a file that has `line` where its banner should be. If that line shows the file to be
/// in another common format, the message says what to do.
[[noreturn]] inline void refuse_other_format(std::string_view line, const LineReader& lines) {
  if (const auto advice = advice_on_foreign_format(line)) lines.fail(*advice);
  if (line.starts_with(npy_signature)) lines.fail("the file is NumPy's: read it with read_npy");

  // A CSV file of one column has no commas, but a single number on each line.
  const bool has_comma = line.find(',') != std::string_view::npos;
  const bool is_one_number = line.find_first_not_of("0123456789+-.eE") == std::string_view::npos;
  std::string hint;
  if (has_comma || is_one_number) {
    hint =
        "; if it is CSV, convert it in Python with "
        "scipy.io.mmwrite('A.mtx', numpy.loadtxt('A.csv', delimiter=',', ndmin=2))";
  }
  lines.fail("expected a banner such as ", example_banner, ", found ", quote(line), hint);
}

/// Skips blank lines and comments up to the banner, and returns its words, without the leading % signs.
inline Words find_banner(LineReader& lines) {
  constexpr std::string_view tag = "matrixmarket";
  while (const auto whole_line = lines.next_line()) {
    std::string_view line = without_leading_blanks(*whole_line);
    if (line.empty()) continue;
    if (line.front() != '%') refuse_other_format(line, lines);
    while (line.starts_with('%')) line.remove_prefix(1);
    if (matches_keyword(line.substr(0, tag.size()), tag)) {
      Words words;
      append_words(line, words);
      return words;
    }
  }
  if (lines.line_number() == 0) lines.fail("the file is empty");
  lines.fail("the file ends without a banner such as ", example_banner);
}

inline Banner read_banner(LineReader& lines) {
  const Words words = find_banner(lines);
  if (words.size() != 5) {
    lines.fail("the banner needs five words, as in ", example_banner, ", but ends with word ",
               std::to_string(words.size()), ", ", quote(words.back()));
  }
  if (!matches_keyword(words[1], "matrix")) {
    lines.fail("the file holds a ", quote(words[1]), ", not a matrix");
  }

  Banner banner;
  banner.banner_line = lines.line_number();
  banner.format = parse_keyword<Format>(words[2], {"array", "coordinate"}, lines);
  banner.field =
      parse_keyword<Field>(words[3], {"real", "integer", "unsigned-integer", "complex", "pattern"}, lines);
  banner.symmetry =
      parse_keyword<Symmetry>(words[4], {"general", "symmetric", "hermitian", "skew-symmetric"}, lines);

  if (banner.format == Format::array && banner.field == Field::pattern) {
    lines.fail("a pattern needs the coordinate format");
  }
  // In unsigned arithmetic, a(j, i) = −a(i, j) holds modulo 2^w, and the file does not give the width w.
  if (banner.field == Field::unsigned_integer && banner.symmetry == Symmetry::skew_symmetric) {
    lines.fail("a matrix of unsigned integers cannot be skew-symmetric");
  }
  return banner;
}

/// Returns a text such as "8 x 3".
inline std::string size_as_text(const Header& header) {
  return std::to_string(header.rows) + " x " + std::to_string(header.cols);
}

[[noreturn]] inline void refuse_as_too_large(const Header& header, const LineReader& lines) {
  lines.fail_at(header.size_line, "a dense ", size_as_text(header), " matrix does not fit in memory");
}

/// Throws unless rows · cols · scalar_bytes ≤ physical memory. It divides, since that product may overflow.
inline void require_fits_in_memory(const Header& header, std::size_t scalar_bytes, const LineReader& lines) {
  CATRSM_EXPECTS(header.rows >= 0 && header.cols >= 0 && scalar_bytes > 0);
  const Index max_scalars = physical_memory() / static_cast<Index>(scalar_bytes);
  if (header.cols > 0 && header.rows > max_scalars / header.cols) refuse_as_too_large(header, lines);
}

/// Returns how many values an array file holds: the whole of a general matrix, the strict lower triangle of
/// a skew-symmetric one, and the lower triangle of any other.
inline Index array_entry_count(const Header& header) {
  if (header.symmetry == Symmetry::general) return header.rows * header.cols;
  CATRSM_EXPECTS(header.rows == header.cols);
  const Index below_diagonal = header.rows * (header.rows - 1) / 2;
  return header.symmetry == Symmetry::skew_symmetric ? below_diagonal : below_diagonal + header.rows;
}

/// Reads the size line that follows `banner`, and returns the whole header.
inline Header read_size_line(const Banner& banner, LineReader& lines) {
  const bool is_array = banner.format == Format::array;
  const Words& words = lines.next_words();
  if (words.empty()) lines.fail("the file ends before its size line");
  if (words.size() != (is_array ? 2 : 3)) {
    lines.fail("expected the size line, ", is_array ? "'rows columns'" : "'rows columns entries'");
  }

  Header header{banner};
  header.size_line = lines.line_number();
  header.rows = parse_count(words[0], "the row count", lines);
  header.cols = parse_count(words[1], "the column count", lines);
  if (header.symmetry != Symmetry::general && header.rows != header.cols) {
    lines.fail("a matrix with symmetry must be square, not ", size_as_text(header));
  }

  // The caller has not chosen a scalar yet, but none is smaller than single precision. After this check,
  // rows · cols cannot overflow.
  const std::size_t min_scalar_bytes = (header.field == Field::complex ? 2 : 1) * sizeof(float);
  require_fits_in_memory(header, min_scalar_bytes, lines);

  header.entry_count = is_array ? array_entry_count(header) : parse_count(words[2], "the entry count", lines);
  return header;
}

/// Reads a file up to its first line of data.
inline Header read_header(LineReader& lines) {
  const Banner banner = read_banner(lines);
  return read_size_line(banner, lines);
}

}  // namespace catrsm::detail::mtx
