#pragma once

// <cctype> would do most of this, but it follows the locale.

#include <algorithm>
#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace catrsm::detail::mtx {

using Words = std::vector<std::string_view>;

constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }

constexpr std::string_view without_indent(std::string_view line) {
  while (!line.empty() && is_blank(line.front())) line.remove_prefix(1);
  return line;
}

/// Replaces `words` with those of `line`. A word that begins with % begins a comment.
inline void split(std::string_view line, Words& words) {
  words.clear();
  for (line = without_indent(line); !line.empty() && line.front() != '%'; line = without_indent(line)) {
    std::size_t size = 1;
    while (size < line.size() && !is_blank(line[size])) ++size;
    words.emplace_back(line.data(), size);
    line.remove_prefix(size);
  }
}

inline bool equal_in_any_case(std::string_view word, std::string_view lower_case) {
  const auto same = [](char c, char lower) { return (c >= 'A' && c <= 'Z' ? c - 'A' + 'a' : c) == lower; };
  return std::ranges::equal(word, lower_case, same);
}

/// A piece of a file, made short and printable for a message.
inline std::string quote(std::string_view word) {
  constexpr std::size_t longest = 40;
  constexpr std::string_view hex = "0123456789ABCDEF";
  std::string shown = "'";
  for (const char c : word.substr(0, longest)) {
    if (c >= ' ' && c <= '~') {
      shown += c;
    } else {
      const auto byte = static_cast<unsigned char>(c);
      shown += {'\\', 'x', hex[byte / 16], hex[byte % 16]};
    }
  }
  return shown + (word.size() > longest ? "...'" : "'");
}

}  // namespace catrsm::detail::mtx
