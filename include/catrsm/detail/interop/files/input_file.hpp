#pragma once

// Opens a file for reading, with an error message that says why it could not be opened.

#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <ios>
#include <memory>
#include <system_error>

namespace catrsm::detail {

/// Opens `path` in binary mode. Throws FileError, with the system's reason, if it cannot.
inline std::unique_ptr<std::ifstream> open_input_file(const std::filesystem::path& path) {
  const auto failure = [&](int cause) {
    return FileError(text(path.string(), ": cannot read: ", std::generic_category().message(cause)));
  };
  // A stream can open a directory, and would fail only when it is read.
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) throw failure(EISDIR);
  auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*file) throw failure(errno);
  return file;
}

}  // namespace catrsm::detail
