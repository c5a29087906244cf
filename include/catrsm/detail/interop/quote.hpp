#pragma once

// Quotes a word from a file in an error message.

#include <cstddef>
#include <string>
#include <string_view>

namespace catrsm::detail {

/// Returns `word` in single quotes, for an error message. A long word is cut short, and a byte that is not
/// printable ASCII is written as \xNN, so that even a binary file gives a message of one line.
inline std::string quote(std::string_view word) {
  constexpr std::size_t max_length = 40;  // This is a rule of thumb: half the width of a terminal.
  constexpr std::string_view hex_digits = "0123456789ABCDEF";
  std::string quoted = "'";
  for (const char c : word.substr(0, max_length)) {
    if (c >= ' ' && c <= '~') {
      quoted += c;
    } else {
      const auto byte = static_cast<unsigned char>(c);
      quoted += {'\\', 'x', hex_digits[byte / 16], hex_digits[byte % 16]};
    }
  }
  return quoted + (word.size() > max_length ? "...'" : "'");
}

}  // namespace catrsm::detail
