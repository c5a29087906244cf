#pragma once

// Finds out what a path leads to.

#include <catrsm/detail/interop/files/system_calls.hpp>

#include <filesystem>
#include <system_error>

namespace catrsm::detail {

/// Returns the path at the end of a chain of symbolic links, or sets `error`. Unlike
/// `std::filesystem::canonical`, it follows a link to a file that does not exist yet, and it stops at
/// /dev/fd/n.
inline std::filesystem::path follow_links(std::filesystem::path path, std::error_code& error) {
  // `status` fails on a loop of links, which the code below would go round for ever.
  if (!std::filesystem::status_known(std::filesystem::status(path, error))) return path;
  error.clear();
  std::error_code ignored;
  while (!error && std::filesystem::is_symlink(path, ignored) && descriptor_named_by(path) < 0)
    path = path.parent_path() / std::filesystem::read_symlink(path, error);
  return path;
}

/// Returns whether opening `path` a second time, perhaps in another process, gives the same bytes. That is
/// not so for a pipe or a device, nor for a path such as /dev/stdin, which differs from process to process.
inline bool can_be_opened_again(const std::filesystem::path& path) {
  std::error_code error;
  const std::filesystem::path target = follow_links(path, error);
  return !error && descriptor_named_by(target) < 0 && std::filesystem::is_regular_file(target, error);
}

}  // namespace catrsm::detail
