#pragma once

#include <cctype>
#include <charconv>
#include <cstdint>
#include <limits>
#include <optional>
#include <string_view>

namespace catrsm::examples {

inline constexpr auto bytes_expected = "a number of bytes, which K, M or G may follow";

/// A positive size such as 4096 or 64M, where K is 1024.
inline std::optional<std::int64_t> to_bytes(std::string_view text) {
  std::int64_t count = 0;
  text.remove_prefix(std::from_chars(text.data(), text.data() + text.size(), count).ptr - text.data());
  std::int64_t unit = 1;
  if (!text.empty()) {
    const std::size_t place =
        std::string_view("KMG").find(static_cast<char>(std::toupper(static_cast<unsigned char>(text[0]))));
    if (text.size() > 1 || place == std::string_view::npos) return std::nullopt;
    unit <<= 10 * (static_cast<int>(place) + 1);
  }
  if (count < 1 || count > std::numeric_limits<std::int64_t>::max() / unit) return std::nullopt;
  return count * unit;
}

}  // namespace catrsm::examples
