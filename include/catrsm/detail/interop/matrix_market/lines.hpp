#pragma once

#include <catrsm/detail/interop/matrix_market/decoder.hpp>
#include <catrsm/detail/interop/matrix_market/words.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <cstddef>
#include <istream>
#include <optional>
#include <string>
#include <string_view>
#include <utility>

namespace catrsm::detail::mtx {

/// The lines of a stream, ended by LF, CRLF or CR. It knows where it is, so errors are thrown through
/// it. What it returns is valid until the next line is read.
class Lines {
 public:
  Lines(std::istream& in, std::string name) : decoder_(in.rdbuf()), name_(std::move(name)) {
    if (!in) fail("the stream cannot be read");
  }

  /// The next line, or nothing at the end of the input.
  std::optional<std::string_view> next() {
    if (std::exchange(after_cr_, false) && has(0) && text_[start_] == '\n') ++start_;
    if (!has(0)) return std::nullopt;
    ++number_;
    std::size_t size = run_to_line_end(0);
    while (start_ + size == text_.size() && has(size)) size = run_to_line_end(size);
    const std::string_view line(&text_[start_], size);
    start_ += size;
    if (start_ < text_.size()) after_cr_ = text_[start_++] == '\r';
    return line;
  }

  /// The words of the next line that has any outside a comment; none at the end of the input.
  const Words& next_words() {
    words_.clear();
    while (words_.empty()) {
      const auto line = next();
      if (!line) break;
      split(*line, words_);
    }
    return words_;
  }

  /// The line last read, counting from 1.
  Index number() const { return number_; }

  template <class... Parts>
  [[noreturn]] void fail(const Parts&... cause) const {
    fail_at(number_, cause...);
  }

  template <class... Parts>
  [[noreturn]] void fail_at(Index line, const Parts&... cause) const {
    throw FileError(text(name_, line > 0 ? ":" + std::to_string(line) : "", ": ", cause...));
  }

 private:
  /// Keeps input without line ends from filling memory.
  static constexpr std::size_t longest_line = std::size_t{1} << 24;

  /// The first `known` unread characters hold no line end. Returns how many at hand hold none.
  std::size_t run_to_line_end(std::size_t known) const {
    const auto unread = std::string_view(text_).substr(start_);
    while (known < unread.size() && unread[known] != '\n' && unread[known] != '\r') ++known;
    return known;
  }

  /// Whether the input goes on `offset` characters past the start of the unread text.
  bool has(std::size_t offset) {
    while (start_ + offset >= text_.size()) {
      if (!refill()) return false;
    }
    return true;
  }

  bool refill() {
    text_.erase(0, std::exchange(start_, 0));
    if (text_.size() > longest_line) fail("the line is longer than 16 MiB");
    try {
      return decoder_.append_to(text_);
    } catch (const std::ios_base::failure& failure) {
      fail("cannot read: ", failure.code().message());
    }
  }

  Decoder decoder_;
  std::string name_;
  std::string text_;  // Unread from start_ on.
  std::size_t start_ = 0;
  bool after_cr_ = false;
  Index number_ = 0;
  Words words_;
};

}  // namespace catrsm::detail::mtx
