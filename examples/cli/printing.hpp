#pragma once

#include "../support/library.hpp"

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <ostream>
#include <string>
#include <system_error>

namespace catrsm::cli {

/// Throws if the text is lost, since a script may be counting on it.
inline void print(std::ostream& out, const std::string& text) {
  if (!(out << text << std::flush))
    throw FileError("cannot print: " + std::generic_category().message(errno));
}

/// An error or a warning, ready for standard error.
inline std::string one_line(std::string cause) {
  std::ranges::replace_if(cause, [](unsigned char c) { return std::iscntrl(c) != 0; }, '?');
  return "catrsm: " + cause + "\n";
}

}  // namespace catrsm::cli
