#pragma once

// Splits a line of a Matrix Market file into words, and compares words.
//
// The functions of <cctype> would do most of this, but they follow the locale, and the format does not.

#include <algorithm>
#include <cstddef>
#include <string_view>
#include <vector>

namespace catrsm::detail::mtx {

/// The words of one line. They point into that line, which must outlive them.
using Words = std::vector<std::string_view>;

constexpr bool is_blank(char c) { return c == ' ' || c == '\t' || c == '\f' || c == '\v'; }

constexpr char to_ascii_lower_case(char c) {
  return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c;
}

constexpr std::string_view without_leading_blanks(std::string_view line) {
  while (!line.empty() && is_blank(line.front())) line.remove_prefix(1);
  return line;
}

/// Appends the words of `line` to `words`, so that one vector can serve every line of a file. A word that
/// begins with % begins a comment, which is left out.
inline void append_words(std::string_view line, Words& words) {
  line = without_leading_blanks(line);
  while (!line.empty() && line.front() != '%') {
    std::size_t length = 1;
    while (length < line.size() && !is_blank(line[length])) ++length;
    words.emplace_back(line.data(), length);
    line = without_leading_blanks(line.substr(length));
  }
}

/// Returns whether `word` is `keyword` in any letter case. The keyword must be in lower case.
inline bool matches_keyword(std::string_view word, std::string_view keyword) {
  return std::ranges::equal(word, keyword, [](char c, char k) { return to_ascii_lower_case(c) == k; });
}

}  // namespace catrsm::detail::mtx
