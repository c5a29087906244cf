#pragma once

// Writes a file so that a failure, such as a full disk, leaves the old one as it was.

#include <catrsm/detail/comm/rank_file.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/interop/files/paths.hpp>
#include <catrsm/detail/interop/files/system_calls.hpp>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <random>
#include <string>
#include <string_view>
#include <system_error>

namespace catrsm::detail {

/// A file that is being written. Any failure throws FileError, with the system's reason.
///
/// A regular file is written whole or not at all: the bytes go to a temporary file in the same directory,
/// which `commit` renames to the target. Devices, pipes and open descriptors such as /dev/stdout cannot be
/// replaced in that way, and are written directly.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path,
                      TemporaryFile kind = TemporaryFile::unnamed_if_possible)
      : name_(path.string()) {
    std::error_code error;
    target_ = follow_links(path, error);
    if (error) fail(error);

    const auto status = std::filesystem::status(path, error);
    const int descriptor = descriptor_named_by(target_);
    const bool is_special_file = std::filesystem::exists(status) && !std::filesystem::is_regular_file(status);
    if (descriptor >= 0) {
      std::fflush(stdout);  // If this is standard output, what the program has printed must come first.
      file_ = duplicate_as_stream(descriptor);
    } else if (is_special_file) {
      file_ = std::fopen(name_.c_str(), "wb");
    } else {
      temporary_ = target_.parent_path() / random_temporary_name();
      file_ = create_replacement(temporary_, target_, kind);
    }
    require_success(file_ != nullptr);
  }

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  /// Discards the temporary file, unless `commit` has succeeded.
  ~OutputFile() {
    if (file_ != nullptr) std::fclose(file_);
    std::error_code ignored;
    if (has_temporary()) std::filesystem::remove(temporary_, ignored);
  }

  /// Returns the absolute path of a named temporary file, or an empty path if the target is written directly.
  std::filesystem::path temporary_path() const {
    std::error_code ignored;
    return has_temporary() ? std::filesystem::absolute(temporary_, ignored) : temporary_;
  }

  /// Claims room for a file of exactly this size, so that a full disk shows before any work is done.
  void reserve(std::uintmax_t bytes) {
    CATRSM_EXPECTS(file_ != nullptr);
    if (has_temporary()) require_success(is_within_file_size_limit(bytes) && reserve_on_disk(file_, bytes));
  }

  void write(std::string_view bytes) {
    CATRSM_EXPECTS(file_ != nullptr);
    length_ += bytes.size();
    if (has_temporary()) require_success(is_within_file_size_limit(length_));
    require_success(std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
  }

  /// Closes the file, and puts it in the target's place. Nothing may be written afterwards.
  void commit() {
    CATRSM_EXPECTS(file_ != nullptr);
    require_success(std::fflush(file_) == 0);
    if (!has_temporary()) {
      close_file();
      return;
    }

    require_success(sync_to_disk(file_));
    require_success(link_if_unnamed(file_, temporary_));
    close_file();
    std::error_code error;
    std::filesystem::rename(temporary_, target_, error);
    if (error) fail(error);
    temporary_.clear();
  }

 private:
  bool has_temporary() const { return !temporary_.empty(); }

  void close_file() {
    const int status = std::fclose(file_);
    file_ = nullptr;  // The stream is gone even if closing it failed.
    require_success(status == 0);
  }

  /// Returns a name for the temporary file. It is not an extension of the target's name, because that may
  /// already be as long as the file system allows.
  static std::string random_temporary_name() {
    std::random_device random;
    return ".catrsm-" + std::to_string(random()) + "-" + std::to_string(random()) + ".tmp";
  }

  /// Throws, with the reason in errno, unless a call has succeeded.
  void require_success(bool succeeded) const {
    if (!succeeded) fail({errno, std::generic_category()});
  }

  [[noreturn]] void fail(std::error_code cause) const {
    throw file_failure(name_, FileAccess::write, cause.message());
  }

  std::string name_;                 ///< The path as the user gave it, for error messages.
  std::filesystem::path target_;     ///< The path after symbolic links have been followed.
  std::filesystem::path temporary_;  ///< This is empty if the target is written directly, and after `commit`.
  std::FILE* file_ = nullptr;
  std::uintmax_t length_ = 0;  ///< The number of bytes that have been passed to `write`.
};

}  // namespace catrsm::detail
