#pragma once

// The second stage of the Matrix Market reader, which cuts the decoded text into lines and counts them.

#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/core/text.hpp>
#include <catrsm/detail/interop/matrix_market/decoder.hpp>
#include <catrsm/detail/interop/matrix_market/words.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <ios>
#include <istream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace catrsm::detail::mtx {

/// Reads the lines of a stream, which may end in LF, CRLF or CR. A line or a word that it returns is valid
/// until the next line is read.
///
/// It knows the name of the file and the number of the line, so the later stages throw their errors through
/// it, in the form "A.mtx:17: cause".
class LineReader {
 public:
  LineReader(std::istream& in, std::string file_name)
      : decoder_(in.rdbuf()), file_name_(std::move(file_name)) {
    if (!in) fail("the stream cannot be read");
  }

  /// Returns the next line without its line end, or nothing at the end of the input.
  std::optional<std::string_view> next_line() {
    skip_lf_of_crlf();
    if (!read_ahead_to(0)) return std::nullopt;
    ++line_number_;

    // If the buffer runs out before the line ends, read more and go on searching.
    std::size_t length = find_line_end(0);
    while (position_ + length == buffer_.size() && read_ahead_to(length)) length = find_line_end(length);
    const std::string_view line(&buffer_[position_], length);
    position_ += length;

    const bool has_line_end = position_ < buffer_.size();  // The last line of a file needs none.
    if (has_line_end) {
      line_ended_in_cr_ = buffer_[position_] == '\r';
      ++position_;
    }
    return line;
  }

  /// Returns the words of the next line that is neither blank nor a comment. There are none at the end of
  /// the input.
  const Words& next_words() {
    words_.clear();
    while (words_.empty()) {
      const auto line = next_line();
      if (!line) break;
      append_words(*line, words_);
    }
    return words_;
  }

  /// Returns the number of the line that was read last, counting from 1. It is 0 before the first.
  Index line_number() const { return line_number_; }

  /// Throws a FileError about the line that was read last.
  template <class... Parts>
  [[noreturn]] void fail(const Parts&... cause) const {
    fail_at(line_number_, cause...);
  }

  /// Throws a FileError about the given line, or about the whole file if `line` is 0.
  template <class... Parts>
  [[noreturn]] void fail_at(Index line, const Parts&... cause) const {
    CATRSM_EXPECTS(0 <= line && line <= line_number_);
    const std::string location = line > 0 ? ":" + std::to_string(line) : "";
    throw FileError(text(file_name_, location, ": ", cause...));
  }

 private:
  /// This limit keeps an input without line ends from filling memory. Its size is a rule of thumb.
  static constexpr std::size_t max_line_bytes = std::size_t{1} << 24;

  /// Skips an LF that follows the CR which ended the last line, since the two are one line end.
  void skip_lf_of_crlf() {
    if (!line_ended_in_cr_) return;
    line_ended_in_cr_ = false;
    if (read_ahead_to(0) && buffer_[position_] == '\n') ++position_;
  }

  /// Returns the offset of the first line end in the unread text, or the size of that text if it has none.
  /// The search starts at `offset`.
  std::size_t find_line_end(std::size_t offset) const {
    const auto unread = std::string_view(buffer_).substr(position_);
    CATRSM_EXPECTS(offset <= unread.size());
    while (offset < unread.size() && unread[offset] != '\n' && unread[offset] != '\r') ++offset;
    return offset;
  }

  /// Reads until the unread text has a character at `offset`. Returns false if the input ends first.
  bool read_ahead_to(std::size_t offset) {
    while (position_ + offset >= buffer_.size()) {
      if (!read_chunk()) return false;
    }
    return true;
  }

  /// Drops the lines that have been returned, and appends more text. Returns false at the end of the input.
  bool read_chunk() {
    buffer_.erase(0, position_);
    position_ = 0;
    if (buffer_.size() > max_line_bytes) fail("the line is longer than 16 MiB");
    try {
      return decoder_.append_chunk_to(buffer_);
    } catch (const std::ios_base::failure& failure) {
      fail("cannot read: ", failure.code().message());
    }
  }

  Decoder decoder_;
  std::string file_name_;
  std::string buffer_;
  std::size_t position_ = 0;  ///< The unread text is that of `buffer_` from this position on.
  bool line_ended_in_cr_ = false;
  Index line_number_ = 0;
  Words words_;
};

}  // namespace catrsm::detail::mtx
