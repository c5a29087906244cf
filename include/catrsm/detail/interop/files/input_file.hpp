#pragma once

#include <catrsm/error.hpp>

#include <cerrno>
#include <filesystem>
#include <fstream>
#include <memory>
#include <system_error>

namespace catrsm::detail {

/// Throws FileError, with the system's reason.
inline std::unique_ptr<std::ifstream> open_input(const std::filesystem::path& path) {
  const auto failure = [&](int cause) {
    return FileError(text(path.string(), ": cannot read: ", std::generic_category().message(cause)));
  };
  if (std::error_code ignored; std::filesystem::is_directory(path, ignored)) throw failure(EISDIR);
  auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*file) throw failure(errno);
  return file;
}

}  // namespace catrsm::detail
