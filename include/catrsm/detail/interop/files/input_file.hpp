#pragma once

// Opens and reads a file, with error messages that say why that has failed.

#include <catrsm/detail/comm/rank_file.hpp>
#include <catrsm/index.hpp>

#include <cerrno>
#include <exception>
#include <filesystem>
#include <fstream>
#include <ios>
#include <istream>
#include <iterator>
#include <memory>
#include <span>
#include <string_view>
#include <system_error>

namespace catrsm::detail {

/// Opens `path` in binary mode. Throws FileError, with the system's reason, if it cannot.
inline std::unique_ptr<std::ifstream> open_input_file(const std::filesystem::path& path) {
  const auto failure = [&](int cause) {
    return file_failure(path.string(), FileAccess::read, std::generic_category().message(cause));
  };
  // A stream can open a directory, and would fail only when it is read.
  std::error_code ignored;
  if (std::filesystem::is_directory(path, ignored)) throw failure(EISDIR);
  auto file = std::make_unique<std::ifstream>(path, std::ios::binary);
  if (!*file) throw failure(errno);
  return file;
}

/// Fills `bytes` from a stream, as far as its input goes, and returns how many it has read. Throws FileError,
/// with the file's `name`, if the stream has failed or fails now.
inline Index read_bytes(std::istream& in, std::span<char> bytes, std::string_view name) {
  if (!in) throw file_failure(name, FileAccess::read, "the stream has failed");
  // This goes to the stream's buffer, because `istream::read` hides the cause of an error, and may throw at
  // the end of the input.
  try {
    return in.rdbuf()->sgetn(bytes.data(), std::ssize(bytes));
  } catch (const std::exception& error) {
    throw file_failure(name, FileAccess::read, error.what());
  }
}

/// Returns whether `first` is the next byte of a stream, and leaves it unread. Throws as `read_bytes` does.
inline bool begins_with(std::istream& in, char first, std::string_view name) {
  char next = 0;
  if (read_bytes(in, {&next, 1}, name) == 0) return false;
  in.rdbuf()->sputbackc(next);
  return next == first;
}

}  // namespace catrsm::detail
