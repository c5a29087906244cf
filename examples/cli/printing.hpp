#pragma once

#include <catrsm/core/error.hpp>

#include <sys/stat.h>
#include <unistd.h>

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

/// Whether what is printed would land in this file, by whatever name. Nothing lands in /dev/null.
inline bool is_standard_output(const std::string& path) {
  struct stat file{};
  struct stat output{};
  return path != "/dev/null" && stat(path.c_str(), &file) == 0 && fstat(STDOUT_FILENO, &output) == 0 &&
         file.st_dev == output.st_dev && file.st_ino == output.st_ino;
}

}  // namespace catrsm::cli
