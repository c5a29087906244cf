#pragma once

#include <cerrno>
#include <charconv>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <string>
#include <system_error>

#if __has_include(<unistd.h>)
#include <fcntl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#endif

// What the writer needs beyond the standard library. Like C's own functions, these report through errno.

namespace catrsm::detail {

#if __has_include(<unistd.h>)

/// The n of /dev/fd/n, which is where /dev/stdout leads; negative for any other path.
inline int descriptor_named_by(const std::filesystem::path& path) {
  int descriptor = -1;
  std::error_code absent;
  if (!std::filesystem::equivalent(path.parent_path(), "/dev/fd", absent)) return -1;
  const std::string name = path.filename().string();
  const char* const end = name.data() + name.size();
  return std::from_chars(name.data(), end, descriptor).ptr == end ? descriptor : -1;
}

/// Takes over `descriptor`, which is negative if it failed to open.
inline std::FILE* adopt(int descriptor) {
  if (descriptor < 0) return nullptr;
  std::FILE* const file = ::fdopen(descriptor, "wb");
  if (file == nullptr) {
    const int cause = errno;
    ::close(descriptor);
    errno = cause;
  }
  return file;
}

/// Shares the descriptor's position, which opening it again by name would not.
inline std::FILE* open_descriptor(int descriptor) { return adopt(::fcntl(descriptor, F_DUPFD_CLOEXEC, 0)); }

/// As far as it is allowed: only root may give a file away, and some file systems have no permissions.
inline void copy_owner_and_permissions(const struct stat& from, int to) {
  [[maybe_unused]] const bool kept_group =
      ::fchown(to, from.st_uid, from.st_gid) == 0 || ::fchown(to, ::geteuid(), from.st_gid) == 0;
  ::fchmod(to, from.st_mode & 07777);
}

/// The path by which Linux lets an open file be given a name.
inline std::string path_of_descriptor(int descriptor) {
  return "/proc/self/fd/" + std::to_string(descriptor);
}

/// Opens a file that has no name yet, so that nothing is left behind if the process is killed. The result is
/// negative unless both the system and the folder's file system can do that.
inline int open_unnamed([[maybe_unused]] const std::filesystem::path& folder,
                        [[maybe_unused]] mode_t permissions) {
#ifdef O_TMPFILE
  const int descriptor =
      ::open(folder.empty() ? "." : folder.c_str(), O_WRONLY | O_TMPFILE | O_CLOEXEC, permissions);
  if (descriptor < 0 || ::access(path_of_descriptor(descriptor).c_str(), F_OK) == 0) return descriptor;
  ::close(descriptor);
#endif
  return -1;
}

/// Creates a file to take the place of `old`, which need not exist. It may not be at `path` until
/// `give_name`.
inline std::FILE* create_successor(const std::filesystem::path& path, const std::filesystem::path& old) {
  struct stat before{};
  const bool replaces = ::stat(old.c_str(), &before) == 0;
  // A rename asks only the directory, and would replace a write-protected file.
  if (replaces && ::faccessat(AT_FDCWD, old.c_str(), W_OK, AT_EACCESS) != 0) return nullptr;
  const mode_t permissions = replaces ? 0600 : 0666;
  int descriptor = open_unnamed(path.parent_path(), permissions);
  if (descriptor < 0) descriptor = ::open(path.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, permissions);
  if (descriptor < 0) return nullptr;
  if (replaces) copy_owner_and_permissions(before, descriptor);
  std::FILE* const file = adopt(descriptor);
  if (file == nullptr) ::unlink(path.c_str());
  return file;
}

/// Makes sure that a file from `create_successor` is at `path`.
inline bool give_name(std::FILE* file, const std::filesystem::path& path) {
  if (::access(path.c_str(), F_OK) == 0) return true;
  const std::string unnamed = path_of_descriptor(::fileno(file));
  return ::linkat(AT_FDCWD, unnamed.c_str(), AT_FDCWD, path.c_str(), AT_SYMLINK_FOLLOW) == 0;
}

/// Whether `ulimit -f` lets a file be so long. Writing past that limit would kill the process, by SIGXFSZ.
inline bool may_grow_to(std::uintmax_t bytes) {
  rlimit limit{};
  if (::getrlimit(RLIMIT_FSIZE, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY || bytes <= limit.rlim_cur)
    return true;
  errno = EFBIG;
  return false;
}

/// Some file systems report a full disk only now.
inline bool reach_disk(std::FILE* file) { return ::fsync(::fileno(file)) == 0 || errno == EINVAL; }

#else

inline int descriptor_named_by(const std::filesystem::path&) { return -1; }

inline std::FILE* open_descriptor(int) { return nullptr; }

inline std::FILE* create_successor(const std::filesystem::path& path, const std::filesystem::path& old) {
  std::FILE* const file = std::fopen(path.string().c_str(), "wbx");
  std::error_code absent;
  const auto before = std::filesystem::status(old, absent);
  if (file != nullptr && !absent) std::filesystem::permissions(path, before.permissions(), absent);
  return file;
}

inline bool give_name(std::FILE*, const std::filesystem::path&) { return true; }

inline bool may_grow_to(std::uintmax_t) { return true; }

inline bool reach_disk(std::FILE*) { return true; }

#endif

}  // namespace catrsm::detail
