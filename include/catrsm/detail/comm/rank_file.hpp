#pragma once

// One rank's handle on a file of which several ranks read or write different parts.
//
// A backend may have its own way to reach such a file, as MPI has. It then specializes BackendFiles. Any
// other backend uses ordinary files.

#include <catrsm/detail/core/text.hpp>
#include <catrsm/error.hpp>
#include <catrsm/index.hpp>

#include <memory>
#include <span>
#include <string>
#include <string_view>

namespace catrsm::detail {

enum class FileAccess { read, write };

/// Returns the error for a file that the user calls `name`, and that cannot be read or written.
inline FileError file_failure(std::string_view name, FileAccess access, std::string_view reason) {
  return FileError(text(name, access == FileAccess::read ? ": cannot read: " : ": cannot write: ", reason));
}

/// A file that exists already, and what a rank means to do with it.
struct FileToOpen {
  std::string path;  ///< This is absolute.
  FileAccess access;
  std::string name;  ///< What error messages call the file.

  FileError failure(std::string_view reason) const { return file_failure(name, access, reason); }
};

/// An open file. No member sends a message, and each throws FileError on its own rank alone.
class RankFile {
 public:
  RankFile() = default;
  RankFile(const RankFile&) = delete;
  RankFile& operator=(const RankFile&) = delete;
  virtual ~RankFile() = default;

  /// Fills `bytes` from that offset on, as far as the file goes. Returns how many it has read.
  virtual Index read_at(Index offset, std::span<char> bytes) = 0;

  /// Writes all of `bytes` at that offset.
  virtual void write_at(Index offset, std::string_view bytes) = 0;

  /// Waits until all that this rank has written is on the disk.
  virtual void sync() = 0;
};

template <class Comm>
struct BackendFiles {
  /// Opens a file in the backend's own way. Returns null if the backend has none, or if that way fails.
  static std::unique_ptr<RankFile> try_to_open(const FileToOpen& /*file*/) { return nullptr; }
};

}  // namespace catrsm::detail
