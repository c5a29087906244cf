#pragma once

#include <catrsm/detail/interop/files/system.hpp>
#include <catrsm/error.hpp>

#include <cerrno>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <random>
#include <string>
#include <string_view>
#include <system_error>
#include <utility>

namespace catrsm::detail {

/// Writes a regular file whole or not at all: the bytes go to a temporary file beside it, which
/// `commit` renames. Devices, pipes and open descriptors cannot be replaced, and are written directly.
class OutputFile {
 public:
  explicit OutputFile(const std::filesystem::path& path) : name_(path.string()) {
    std::error_code error;
    const auto status = std::filesystem::status(path, error);
    if (!std::filesystem::status_known(status)) fail(error);  // This rules out a loop of links.
    target_ = follow_links(path);
    if (const int descriptor = descriptor_named_by(target_); descriptor >= 0) {
      std::fflush(stdout);  // What the program has printed so far comes first.
      file_ = open_descriptor(descriptor);
    } else if (std::filesystem::exists(status) && !std::filesystem::is_regular_file(status)) {
      file_ = std::fopen(name_.c_str(), "wb");
    } else {
      temporary_ = target_.parent_path() / unique_name();
      file_ = create_successor(temporary_, target_);
    }
    require(file_ != nullptr);
  }

  OutputFile(const OutputFile&) = delete;
  OutputFile& operator=(const OutputFile&) = delete;

  ~OutputFile() {
    if (file_ != nullptr) std::fclose(file_);
    std::error_code ignored;
    if (!temporary_.empty()) std::filesystem::remove(temporary_, ignored);
  }

  void write(std::string_view bytes) {
    length_ += bytes.size();
    if (!temporary_.empty()) require(may_grow_to(length_));
    require(std::fwrite(bytes.data(), 1, bytes.size(), file_) == bytes.size());
  }

  void commit() {
    require(std::fflush(file_) == 0);
    if (!temporary_.empty()) require(reach_disk(file_) && give_name(file_, temporary_));
    require(std::fclose(std::exchange(file_, nullptr)) == 0);
    if (temporary_.empty()) return;
    std::error_code error;
    std::filesystem::rename(temporary_, target_, error);
    if (error) fail(error);
    temporary_.clear();
  }

 private:
  /// Unlike `canonical`, it follows a link to a file yet to be made, and stops at a descriptor.
  std::filesystem::path follow_links(std::filesystem::path path) const {
    std::error_code error;
    while (std::filesystem::is_symlink(path, error) && descriptor_named_by(path) < 0) {
      path = path.parent_path() / std::filesystem::read_symlink(path, error);
      if (error) fail(error);
    }
    return path;
  }

  /// Not made from the target's name, which may be as long as a name can be.
  static std::string unique_name() {
    std::random_device random;
    return ".catrsm-" + std::to_string(random()) + "-" + std::to_string(random()) + ".tmp";
  }

  void require(bool succeeded) const {
    if (!succeeded) fail({errno, std::generic_category()});
  }

  [[noreturn]] void fail(std::error_code cause) const {
    throw FileError(text(name_, ": cannot write: ", cause.message()));
  }

  std::string name_;
  std::filesystem::path target_;
  std::filesystem::path temporary_;  // Empty if there is none.
  std::FILE* file_ = nullptr;
  std::uintmax_t length_ = 0;
};

}  // namespace catrsm::detail
