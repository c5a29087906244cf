#pragma once

// The operations on files that the readers and writers need, and that the standard library lacks.
//
// Like C's own functions, these report a failure by returning false, null or a negative descriptor, and leave
// its reason in errno.

#include <stdio.h>
#include <sys/types.h>

#include <cerrno>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>
#include <system_error>
#include <utility>

#if __has_include(<unistd.h>)
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

namespace catrsm::detail {

/// A temporary file with no name vanishes if its process is killed. But other processes can open only one
/// that has a name.
enum class TemporaryFile { unnamed_if_possible, named };

#if __has_include(<unistd.h>)

/// Returns n if `path` is /dev/fd/n, and a negative number otherwise. /dev/stdout is a link to such a path.
inline int descriptor_named_by(const std::filesystem::path& path) {
  std::error_code ignored;
  if (!std::filesystem::equivalent(path.parent_path(), "/dev/fd", ignored)) return -1;
  const std::string name = path.filename().string();
  const char* const end = name.data() + name.size();
  int descriptor = -1;
  const bool is_number = std::from_chars(name.data(), end, descriptor).ptr == end;
  return is_number ? descriptor : -1;
}

/// Returns a stream that owns `descriptor`. If it cannot, it closes the descriptor and returns null. A
/// negative descriptor, from a call that failed, also gives null.
inline std::FILE* adopt_as_stream(int descriptor) {
  if (descriptor < 0) return nullptr;
  std::FILE* const file = ::fdopen(descriptor, "wb");
  if (file == nullptr) {
    const int cause = errno;
    ::close(descriptor);
    errno = cause;
  }
  return file;
}

/// Returns a stream on a duplicate of `descriptor`. The two share their position in the file, which they
/// would not if /dev/fd/n were opened by name.
inline std::FILE* duplicate_as_stream(int descriptor) {
  return adopt_as_stream(::fcntl(descriptor, F_DUPFD_CLOEXEC, 0));
}

/// Opens an existing file for writing, and keeps its contents. The stream must be write-only. Otherwise an
/// NFS client would read a page that it changes in part, and write all of it back over what another node
/// wrote.
inline std::FILE* open_to_overwrite(const std::string& path) {
  return adopt_as_stream(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
}

/// Gives the open file `to` the owner, group and permissions in `from`, as far as that is allowed. Failures
/// are ignored: only root may give a file away, and some file systems have no permissions.
inline void copy_owner_and_permissions(const struct stat& from, int to) {
  // If the owner cannot be copied, the group alone may still be.
  [[maybe_unused]] const bool kept_group =
      ::fchown(to, from.st_uid, from.st_gid) == 0 || ::fchown(to, ::geteuid(), from.st_gid) == 0;
  constexpr mode_t permission_bits = 07777;
  ::fchmod(to, from.st_mode & permission_bits);
}

/// Returns the path under /proc through which Linux can link an open file into a directory.
inline std::string path_of_descriptor(int descriptor) {
  return "/proc/self/fd/" + std::to_string(descriptor);
}

/// Creates a file in `folder` that has no name yet, so that nothing is left behind if the process is killed.
/// Returns its descriptor, or a negative number if the system or the folder's file system cannot do that.
inline int open_unnamed([[maybe_unused]] const std::filesystem::path& folder,
                        [[maybe_unused]] mode_t permissions) {
#ifdef O_TMPFILE
  const int descriptor =
      ::open(folder.empty() ? "." : folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, permissions);
  if (descriptor < 0) return descriptor;
  const bool can_be_named_later = ::access(path_of_descriptor(descriptor).c_str(), F_OK) == 0;
  if (can_be_named_later) return descriptor;
  ::close(descriptor);
#endif
  return -1;
}

/// Creates the file that will replace `target`, with the target's owner and permissions if that exists.
/// The new file either is at `temporary`, or has no name until `link_if_unnamed` puts it there.
inline std::FILE* create_replacement(const std::filesystem::path& temporary,
                                     const std::filesystem::path& target, TemporaryFile kind) {
  struct stat target_status{};
  const bool target_exists = ::stat(target.c_str(), &target_status) == 0;
  // Renaming needs only the directory's permission, so without this check it would replace a write-protected
  // file.
  if (target_exists && ::faccessat(AT_FDCWD, target.c_str(), W_OK, AT_EACCESS) != 0) return nullptr;

  // A replacement stays private until it has the target's permissions. A new file gets what the umask allows.
  constexpr mode_t owner_only = 0600;
  constexpr mode_t everyone = 0666;
  const mode_t permissions = target_exists ? owner_only : everyone;
  int descriptor = kind == TemporaryFile::named ? -1 : open_unnamed(temporary.parent_path(), permissions);
  if (descriptor < 0) {
    descriptor = ::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, permissions);
  }
  if (descriptor < 0) return nullptr;
  if (target_exists) copy_owner_and_permissions(target_status, descriptor);

  std::FILE* const file = adopt_as_stream(descriptor);
  if (file == nullptr) ::unlink(temporary.c_str());
  return file;
}

/// Puts a file from `create_replacement` at `path`, unless it is there already. Returns whether it now is.
inline bool link_if_unnamed(std::FILE* file, const std::filesystem::path& path) {
  if (::access(path.c_str(), F_OK) == 0) return true;
  const std::string unnamed = path_of_descriptor(::fileno(file));
  return ::linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

/// Returns whether `ulimit -f` lets a file have this many bytes. A writer must ask first, because writing
/// past that limit raises SIGXFSZ, which kills the process.
inline bool is_within_file_size_limit(std::uintmax_t bytes) {
  rlimit limit{};
  const bool has_limit = ::getrlimit(RLIMIT_FSIZE, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY;
  if (!has_limit || bytes <= limit.rlim_cur) return true;
  errno = EFBIG;
  return false;
}

/// Allocates the blocks of a file of this size. It fails only for lack of space. If the file system cannot
/// allocate in advance, it does nothing, where posix_fallocate would write to every block.
inline bool reserve_on_disk([[maybe_unused]] std::FILE* file, [[maybe_unused]] std::uintmax_t bytes) {
#ifdef FALLOC_FL_KEEP_SIZE  // This macro shows that the system has Linux's fallocate.
  if (::fallocate(::fileno(file), 0, 0, static_cast<off_t>(bytes)) == 0) return true;
  return errno != ENOSPC && errno != EDQUOT && errno != EFBIG;
#else
  return true;
#endif
}

/// Moves to an offset from the start of a file, which may be beyond the range of a `long`.
inline bool seek_to(std::FILE* file, std::int64_t offset) {
  if (std::in_range<off_t>(offset)) return ::fseeko(file, static_cast<off_t>(offset), SEEK_SET) == 0;
  errno = EOVERFLOW;
  return false;
}

/// Waits until the file is on the disk, and returns whether it got there. Some file systems report a full
/// disk only at this point. EINVAL means that the file system cannot synchronize, which is no failure.
inline bool sync_to_disk(std::FILE* file) { return ::fsync(::fileno(file)) == 0 || errno == EINVAL; }

#else

// Without POSIX, there are no descriptors, unnamed files or limits, and the standard library does the rest.

inline int descriptor_named_by(const std::filesystem::path&) { return -1; }

inline std::FILE* duplicate_as_stream(int) { return nullptr; }

inline std::FILE* open_to_overwrite(const std::string& path) { return std::fopen(path.c_str(), "r+b"); }

inline std::FILE* create_replacement(const std::filesystem::path& temporary,
                                     const std::filesystem::path& target, TemporaryFile) {
  std::FILE* const file = std::fopen(temporary.string().c_str(), "wbx");
  std::error_code error;
  const auto target_status = std::filesystem::status(target, error);
  if (file != nullptr && !error) std::filesystem::permissions(temporary, target_status.permissions(), error);
  return file;
}

inline bool link_if_unnamed(std::FILE*, const std::filesystem::path&) { return true; }

inline bool is_within_file_size_limit(std::uintmax_t) { return true; }

inline bool reserve_on_disk(std::FILE*, std::uintmax_t) { return true; }

inline bool seek_to(std::FILE* file, std::int64_t offset) {
  if (std::in_range<long>(offset)) return std::fseek(file, static_cast<long>(offset), SEEK_SET) == 0;
  errno = EOVERFLOW;
  return false;
}

inline bool sync_to_disk(std::FILE*) { return true; }

#endif

}  // namespace catrsm::detail
