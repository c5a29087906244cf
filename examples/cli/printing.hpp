#pragma once

// Prints results, errors and warnings.

#include "../support/library.hpp"

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <ostream>
#include <string>
#include <system_error>

namespace catrsm::cli {

/// Prints `text` and flushes it. Throws FileError if that fails, since a script may depend on the output.
inline void print(std::ostream& out, const std::string& text) {
  if (!(out << text << std::flush))
    throw FileError("cannot print: " + std::generic_category().message(errno));
}

/// Returns an error or a warning as one line for standard error. Control characters become '?', so that a
/// file name cannot break the line.
inline std::string one_line(std::string cause) {
  std::ranges::replace_if(cause, [](unsigned char c) { return std::iscntrl(c) != 0; }, '?');
  return "catrsm: " + cause + "\n";
}

}  // namespace catrsm::cli
