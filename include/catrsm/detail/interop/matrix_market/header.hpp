#pragma once

#include <catrsm/detail/core/memory.hpp>
#include <catrsm/detail/interop/matrix_market/lines.hpp>
#include <catrsm/detail/interop/matrix_market/numbers.hpp>
#include <catrsm/detail/interop/matrix_market/words.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <initializer_list>
#include <string>
#include <string_view>

namespace catrsm::detail::mtx {

enum class Format { array, coordinate };
enum class Field { real, integer, unsigned_integer, complex, pattern };
enum class Symmetry { general, symmetric, hermitian, skew_symmetric };

/// What the banner and the size line say.
struct Header {
  Format format = Format::array;
  Field field = Field::real;
  Symmetry symmetry = Symmetry::general;
  Index rows = 0;
  Index cols = 0;
  Index entries = 0;  // The lines of data that follow.
  Index banner_line = 0;
  Index size_line = 0;
};

inline constexpr std::string_view example_banner = "'%%MatrixMarket matrix array real general'";

/// The enumerator that `word` names, given all their names in order.
template <class Enum>
Enum parse_keyword(std::string_view word, std::initializer_list<std::string_view> names, const Lines& lines) {
  std::string choices;
  int position = 0;
  for (const std::string_view name : names) {
    if (equal_in_any_case(word, name)) return static_cast<Enum>(position);
    choices.append(position++ > 0 ? ", " : "").append(name);
  }
  lines.fail("the banner has ", quote(word), " in place of one of: ", choices);
}

/// Says how to convert the file, if its first line shows what it is.
[[noreturn]] inline void refuse_other_format(std::string_view line, const Lines& lines) {
  const auto convert = [](const char* load) {
    return std::string(", convert it in Python with scipy.io.mmwrite('A.mtx', ") + load + ")";
  };
  if (line.starts_with("\x1F\x8B")) lines.fail("the file is compressed: unpack it with gunzip");
  if (line.starts_with("\x93NUMPY"))
    lines.fail("the file is NumPy's; to use it", convert("numpy.c_[numpy.load('A.npy')]"));
  const bool is_csv = line.find(',') != std::string_view::npos ||
                      line.find_first_not_of("0123456789+-.eE") == std::string_view::npos;
  lines.fail("expected a banner such as ", example_banner, ", found ", quote(line),
             is_csv ? "; if it is CSV" + convert("numpy.loadtxt('A.csv', delimiter=',', ndmin=2)") : "");
}

/// Skips blank lines and comments up to the banner, and returns its words.
inline Words find_banner(Lines& lines) {
  constexpr std::string_view tag = "matrixmarket";
  while (const auto next = lines.next()) {
    std::string_view line = without_indent(*next);
    if (line.empty()) continue;
    if (line.front() != '%') refuse_other_format(line, lines);
    while (line.starts_with('%')) line.remove_prefix(1);
    if (!equal_in_any_case(line.substr(0, tag.size()), tag)) continue;
    Words words;
    split(line, words);
    return words;
  }
  if (lines.number() == 0) lines.fail("the file is empty");
  lines.fail("the file ends without a banner such as ", example_banner);
}

inline void read_banner(Lines& lines, Header& header) {
  const Words words = find_banner(lines);
  header.banner_line = lines.number();
  if (words.size() != 5) {
    lines.fail("the banner needs five words, as in ", example_banner, ", but ends with word ",
               std::to_string(words.size()), ", ", quote(words.back()));
  }
  if (!equal_in_any_case(words[1], "matrix")) {
    lines.fail("the file holds a ", quote(words[1]), ", not a matrix");
  }
  header.format = parse_keyword<Format>(words[2], {"array", "coordinate"}, lines);
  header.field =
      parse_keyword<Field>(words[3], {"real", "integer", "unsigned-integer", "complex", "pattern"}, lines);
  header.symmetry =
      parse_keyword<Symmetry>(words[4], {"general", "symmetric", "hermitian", "skew-symmetric"}, lines);
  if (header.format == Format::array && header.field == Field::pattern) {
    lines.fail("a pattern needs the coordinate format");
  }
  // Its mirror images would have wrapped round, at a width that the file does not give.
  if (header.field == Field::unsigned_integer && header.symmetry == Symmetry::skew_symmetric) {
    lines.fail("a matrix of unsigned integers cannot be skew-symmetric");
  }
}

inline std::string shape(const Header& header) {
  return std::to_string(header.rows) + " x " + std::to_string(header.cols);
}

[[noreturn]] inline void fail_for_memory(const Header& header, const Lines& lines) {
  lines.fail_at(header.size_line, "a dense ", shape(header), " matrix does not fit in memory");
}

/// Divides, because the product may overflow.
inline void require_memory(const Header& header, std::size_t scalar_size, const Lines& lines) {
  const Index most_scalars = physical_memory() / static_cast<Index>(scalar_size);
  if (header.cols > 0 && header.rows > most_scalars / header.cols) fail_for_memory(header, lines);
}

inline Index array_entries(const Header& header) {
  if (header.symmetry == Symmetry::general) return header.rows * header.cols;
  const Index below_diagonal = header.rows * (header.rows - 1) / 2;
  return header.symmetry == Symmetry::skew_symmetric ? below_diagonal : below_diagonal + header.rows;
}

inline void read_sizes(Lines& lines, Header& header) {
  const bool is_array = header.format == Format::array;
  const Words& words = lines.next_words();
  header.size_line = lines.number();
  if (words.empty()) lines.fail("the file ends before its size line");
  if (words.size() != (is_array ? 2 : 3)) {
    lines.fail("expected the size line, ", is_array ? "'rows columns'" : "'rows columns entries'");
  }
  header.rows = parse_count(words[0], "the row count", lines);
  header.cols = parse_count(words[1], "the column count", lines);
  if (header.symmetry != Symmetry::general && header.rows != header.cols) {
    lines.fail("a matrix with symmetry must be square, not ", shape(header));
  }
  // The caller's scalar is not known yet, but none is smaller than this.
  require_memory(header, (header.field == Field::complex ? 2 : 1) * sizeof(float), lines);
  header.entries = is_array ? array_entries(header) : parse_count(words[2], "the entry count", lines);
}

inline Header read_header(Lines& lines) {
  Header header;
  read_banner(lines, header);
  read_sizes(lines, header);
  return header;
}

}  // namespace catrsm::detail::mtx
