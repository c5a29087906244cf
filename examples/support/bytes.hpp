#pragma once

// Reading a number of bytes, as the command line and the drop-in's environment variables give it.

#include <cctype>
#include <charconv>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>

namespace catrsm::examples {

/// The words with which an error message says what `to_bytes` accepts.
inline constexpr auto bytes_expected = "a number of bytes, which K, M or G may follow";

/// Parses a positive size such as 4096 or 64M, where K is 2¹⁰, M is 2²⁰ and G is 2³⁰, in either case.
/// Returns nothing if the text is no such size, or if the size overflows.
inline std::optional<std::int64_t> to_bytes(std::string_view text) {
  std::int64_t count = 0;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), count).ptr - text.data());
  std::int64_t unit = 1;
  if (!text.empty()) {
    const std::size_t suffix =
        std::string_view("KMG").find(static_cast<char>(std::toupper(static_cast<unsigned char>(text[0]))));
    if (text.size() > 1 || suffix == std::string_view::npos) return std::nullopt;
    unit <<= 10 * (static_cast<int>(suffix) + 1);
  }
  if (count < 1 || count > std::numeric_limits<std::int64_t>::max() / unit) return std::nullopt;
  return count * unit;
}

}  // namespace catrsm::examples
