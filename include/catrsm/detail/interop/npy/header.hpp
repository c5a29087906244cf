#pragma once

// Reads and prints the header of a .npy file. NumPy's module numpy.lib.format defines the format:
//
//     \x93NUMPY   6 bytes
//     version     2 bytes: 1, 2 or 3, and then 0
//     length      2 bytes in version 1, and 4 in the others, little-endian
//     dictionary  `length` bytes, padded with blanks
//     entries     one after another, with no gaps
//
// Version 3 differs from version 2 only in allowing UTF-8 in the names of fields, which a matrix does not
// have.

#include <catrsm/detail/core/integer_arithmetic.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/interop/files/input_file.hpp>
#include <catrsm/detail/interop/foreign_formats.hpp>
#include <catrsm/detail/interop/npy/dictionary.hpp>
#include <catrsm/detail/interop/npy/dtype.hpp>
#include <catrsm/detail/interop/quote.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <algorithm>
#include <istream>
#include <iterator>
#include <limits>
#include <string>
#include <string_view>
#include <vector>

namespace catrsm::detail::npy {

/// What a header says about the matrix that follows it.
struct Header {
  Dtype dtype{};
  bool by_columns = true;  ///< Whether the entries are in Fortran's order. In C's, they are by rows.
  Index rows = 0;
  Index cols = 0;
  Index data_offset = 0;  ///< The number of bytes before the first entry.

  /// Returns where the entry with this number, counting in the file's order, starts in the file.
  Index offset_of(Index entry) const { return data_offset + entry * dtype.bytes; }

  /// Returns the size of a complete file, in bytes.
  Index file_size() const { return offset_of(rows * cols); }
};

/// Returns the error for a file that ends after `size` bytes, which is too soon for its header.
inline FileError truncated_file(const Header& header, Index size, std::string_view name) {
  return FileError(text(name, ": the file is truncated: its ", header.rows, " x ", header.cols,
                        " matrix needs ", header.file_size(), " bytes, but it has ", size));
}

/// Reads a header from a stream, which it leaves at the first entry. It never seeks, so the stream may be a
/// pipe.
class HeaderReader {
 public:
  /// `name` is the file's, for error messages. Both arguments must outlive the reader.
  HeaderReader(std::istream& in, std::string_view name) : in_(in), name_(name) {}

  /// Throws FileError unless the header describes a matrix of numbers.
  Header read() {
    check_signature();
    const std::string source = next_bytes(read_length_of_dictionary());
    const Dictionary dictionary = DictionaryParser(source, name_).parse();
    const Dtype dtype = parse_dtype(dictionary.descr, name_);

    // A vector is one column, and a single number is a 1 × 1 matrix.
    const std::vector<Index>& shape = dictionary.shape;
    if (shape.size() > 2) fail("the array has ", shape.size(), " dimensions, but a matrix has two");
    const Index rows = shape.empty() ? 1 : shape[0];
    const Index cols = shape.size() < 2 ? 1 : shape[1];
    if (std::max<Index>(rows, 1) > most_entries / std::max<Index>(cols, 1))
      fail("the header claims a matrix of ", rows, " x ", cols, ", which is more than a file can hold");
    return {dtype, dictionary.fortran_order, rows, cols, position_};
  }

 private:
  /// This bound keeps a file's size within an Index: an entry has up to 16 bytes, and half the range is left
  /// for the header.
  static constexpr Index most_entries = std::numeric_limits<Index>::max() / 32;

  /// NumPy's dictionary for a matrix has 118 bytes at most. This bound leaves other writers ample room for
  /// padding, and keeps a false length from taking much memory.
  static constexpr Index longest_dictionary = Index{1} << 20U;

  void check_signature() {
    const std::string start = up_to(std::ssize(npy_signature));
    if (start == npy_signature) return;
    if (start.empty()) fail("the file is empty");
    if (npy_signature.starts_with(start)) fail_inside_header();
    if (const auto advice = advice_on_foreign_format(start)) fail(*advice);
    fail("not a .npy file: it begins with ", quote(start),
         start.starts_with('%') ? "; for Matrix Market, call read_matrix_market" : "");
  }

  Index read_length_of_dictionary() {
    const Index major = next_unsigned(1);
    const Index minor = next_unsigned(1);
    if (major < 1 || major > 3 || minor != 0)
      fail("the format's version is ", major, ".", minor, ", but only 1.0, 2.0 and 3.0 are known");
    const Index length = next_unsigned(major == 1 ? 2 : 4);
    if (length > longest_dictionary) fail("the header claims ", length, " bytes, far too many for a matrix");
    return length;
  }

  /// Reads a little-endian unsigned integer of `count` bytes.
  Index next_unsigned(int count) {
    const std::string bytes = next_bytes(count);
    Index value = 0;
    for (int i = count - 1; i >= 0; --i) value = 256 * value + static_cast<unsigned char>(bytes[i]);
    return value;
  }

  std::string next_bytes(Index count) {
    std::string bytes = up_to(count);
    if (std::ssize(bytes) < count) fail_inside_header();
    return bytes;
  }

  /// Reads `count` bytes, or fewer if the input ends.
  std::string up_to(Index count) {
    std::string bytes(count, '\0');
    bytes.resize(read_bytes(in_, bytes, name_));
    position_ += std::ssize(bytes);
    return bytes;
  }

  template <class... Cause>
  [[noreturn]] void fail(const Cause&... cause) const {
    throw FileError(text(name_, ": ", cause...));
  }

  [[noreturn]] void fail_inside_header() const { fail("the file is truncated: it ends inside its header"); }

  std::istream& in_;
  std::string_view name_;
  Index position_ = 0;  ///< The number of bytes that have been read.
};

/// Returns a header in version 1.0 of the format, which every NumPy can read. Its length is the offset of the
/// first entry.
inline std::string print_header(const Dtype& dtype, bool by_columns, Index rows, Index cols) {
  std::string dictionary =
      text("{'descr': '", descr_of(dtype), "', 'fortran_order': ", by_columns ? "True" : "False",
           ", 'shape': (", rows, ", ", cols, "), }");
  // The dictionary is padded with spaces and a final newline, so that the entries start at a multiple of 64
  // bytes.
  constexpr Index alignment = 64;
  constexpr Index before_dictionary = std::ssize(npy_signature) + 2 + 2;
  const Index length =
      round_up(before_dictionary + std::ssize(dictionary) + 1, alignment) - before_dictionary;
  dictionary.resize(length, ' ');
  dictionary.back() = '\n';

  const std::string version{'\x01', '\x00'};
  const std::string little_endian_length{static_cast<char>(length % 256), static_cast<char>(length / 256)};
  return text(npy_signature, version, little_endian_length, dictionary);
}

}  // namespace catrsm::detail::npy
