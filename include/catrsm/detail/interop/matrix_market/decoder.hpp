#pragma once

#include <cstddef>
#include <streambuf>
#include <string>
#include <string_view>

namespace catrsm::detail::mtx {

/// Turns UTF-8 or UTF-16 into one byte a character, a block at a time. The format's own words are all
/// ASCII, so other characters need only stay distinct from them.
class Decoder {
 public:
  explicit Decoder(std::streambuf* bytes) : bytes_(bytes) {}

  /// Appends the next block to `text`, or returns false at the end of the input.
  bool append_to(std::string& text) {
    const auto size = bytes_->sgetn(block_.data(), static_cast<std::streamsize>(block_.size()));
    if (size <= 0) return false;
    std::string_view block(block_.data(), static_cast<std::size_t>(size));
    if (encoding_ == Encoding::unknown) {
      encoding_ = encoding_of(block);
      block.remove_prefix(byte_order_mark_size(block));
    }
    if (encoding_ == Encoding::utf8) {
      text += block;
    } else {
      append_utf16(block, text);
    }
    return true;
  }

 private:
  enum class Encoding { unknown, utf8, utf16_little, utf16_big };

  /// Without a mark, UTF-16 shows in the zero half of its first character.
  static Encoding encoding_of(std::string_view start) {
    if (start.size() < 2) return Encoding::utf8;
    if (start.starts_with("\xFF\xFE") || start[1] == '\0') return Encoding::utf16_little;
    if (start.starts_with("\xFE\xFF") || start[0] == '\0') return Encoding::utf16_big;
    return Encoding::utf8;
  }

  static std::size_t byte_order_mark_size(std::string_view start) {
    for (const std::string_view mark : {"\xEF\xBB\xBF", "\xFF\xFE", "\xFE\xFF"}) {
      if (start.starts_with(mark)) return mark.size();
    }
    return 0;
  }

  void append_utf16(std::string_view block, std::string& text) const {
    const std::size_t low = encoding_ == Encoding::utf16_little ? 0 : 1;
    for (; block.size() >= 2; block.remove_prefix(2)) text += block[1 - low] == '\0' ? block[low] : '?';
    if (!block.empty()) text += '?';  // Half a character: the file was cut, and must not pass for whole.
  }

  std::streambuf* bytes_;
  std::string block_ = std::string(std::size_t{1} << 16, '\0');  // Even, so that no character is split.
  Encoding encoding_ = Encoding::unknown;
};

}  // namespace catrsm::detail::mtx
