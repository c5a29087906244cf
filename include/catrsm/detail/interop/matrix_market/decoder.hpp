#pragma once

// The first stage of the Matrix Market reader, which hides whether a file was saved as UTF-8 or UTF-16.

#include <cstddef>
#include <ios>
#include <streambuf>
#include <string>
#include <string_view>

namespace catrsm::detail::mtx {

/// Reads a stream in chunks, and turns each into text in which an ASCII character is one byte.
///
/// The format's keywords and numbers are all ASCII, so any other character only has to stay distinct from
/// ASCII's digits, letters and line ends. UTF-8 therefore passes unchanged, and a UTF-16 code unit that does
/// not fit in a byte becomes '?'.
class Decoder {
 public:
  explicit Decoder(std::streambuf* source) : source_(source) {}

  /// Appends the next chunk to `decoded`. Returns false, having appended nothing, at the end of the input.
  bool append_chunk_to(std::string& decoded) {
    const auto bytes_read = source_->sgetn(buffer_.data(), static_cast<std::streamsize>(buffer_.size()));
    if (bytes_read <= 0) return false;
    std::string_view chunk(buffer_.data(), static_cast<std::size_t>(bytes_read));

    const bool is_first_chunk = encoding_ == Encoding::unknown;
    if (is_first_chunk) {
      encoding_ = detect_encoding(chunk);
      chunk.remove_prefix(byte_order_mark_size(chunk));
    }

    if (encoding_ == Encoding::utf8) {
      decoded += chunk;
    } else {
      append_utf16(chunk, decoded);
    }
    return true;
  }

 private:
  enum class Encoding { unknown, utf8, utf16_little_endian, utf16_big_endian };

  /// The size is a rule of thumb. It must be even, so that no chunk ends inside a UTF-16 code unit.
  static constexpr std::size_t chunk_bytes = std::size_t{1} << 16;

  static constexpr std::string_view utf8_mark = "\xEF\xBB\xBF";
  static constexpr std::string_view little_endian_mark = "\xFF\xFE";
  static constexpr std::string_view big_endian_mark = "\xFE\xFF";

  /// Returns the encoding of a file that begins with `start`. UTF-16 without a byte-order mark is recognized
  /// by its first character, which is ASCII and so has a high byte of zero.
  static Encoding detect_encoding(std::string_view start) {
    if (start.size() < 2) return Encoding::utf8;
    if (start.starts_with(little_endian_mark) || start[1] == '\0') return Encoding::utf16_little_endian;
    if (start.starts_with(big_endian_mark) || start[0] == '\0') return Encoding::utf16_big_endian;
    return Encoding::utf8;
  }

  static std::size_t byte_order_mark_size(std::string_view start) {
    for (const std::string_view mark : {utf8_mark, little_endian_mark, big_endian_mark}) {
      if (start.starts_with(mark)) return mark.size();
    }
    return 0;
  }

  void append_utf16(std::string_view chunk, std::string& decoded) const {
    const std::size_t low_byte = encoding_ == Encoding::utf16_little_endian ? 0 : 1;
    const std::size_t high_byte = 1 - low_byte;
    for (; chunk.size() >= 2; chunk.remove_prefix(2)) {
      decoded += chunk[high_byte] == '\0' ? chunk[low_byte] : '?';
    }
    // A byte is left over if the file was cut off. The '?' makes the file's last number invalid, so that a
    // number that has lost digits is not accepted as complete.
    if (!chunk.empty()) decoded += '?';
  }

  std::streambuf* source_;
  std::string buffer_ = std::string(chunk_bytes, '\0');
  Encoding encoding_ = Encoding::unknown;
};

}  // namespace catrsm::detail::mtx
