#pragma once

// A rank's access to a file through the C library. It serves every backend that has no way of its own.

#include <catrsm/detail/comm/rank_file.hpp>
#include <catrsm/detail/interop/files/system_calls.hpp>
#include <catrsm/index.hpp>

#include <cerrno>
#include <cstddef>
#include <cstdio>
#include <memory>
#include <span>
#include <string_view>
#include <system_error>
#include <utility>

namespace catrsm::detail {

class OrdinaryFile final : public RankFile {
 public:
  /// Returns the open file, or null if it cannot be opened.
  static std::unique_ptr<RankFile> try_to_open(const FileToOpen& file) {
    std::FILE* const stream =
        file.access == FileAccess::read ? std::fopen(file.path.c_str(), "rb") : open_to_overwrite(file.path);
    if (stream == nullptr) return nullptr;
    std::setvbuf(stream, nullptr, _IONBF, 0);  // The ranges are long, so a buffer would only add a copy.
    return std::make_unique<OrdinaryFile>(file, stream);
  }

  /// Takes over an open stream.
  OrdinaryFile(FileToOpen file, std::FILE* stream) : file_(std::move(file)), stream_(stream) {}

  ~OrdinaryFile() override { std::fclose(stream_); }

  Index read_at(Index offset, std::span<char> bytes) override {
    require_success(seek_to(stream_, offset));
    const std::size_t count = std::fread(bytes.data(), 1, bytes.size(), stream_);
    require_success(std::ferror(stream_) == 0);
    return static_cast<Index>(count);
  }

  void write_at(Index offset, std::string_view bytes) override {
    require_success(seek_to(stream_, offset));
    require_success(std::fwrite(bytes.data(), 1, bytes.size(), stream_) == bytes.size());
  }

  void sync() override { require_success(std::fflush(stream_) == 0 && sync_to_disk(stream_)); }

 private:
  /// Throws, with the reason in errno, unless a call has succeeded.
  void require_success(bool succeeded) const {
    if (!succeeded) throw file_.failure(std::generic_category().message(errno));
  }

  FileToOpen file_;
  std::FILE* stream_;
};

/// Opens a file in the way of the backend Comm, or else as an ordinary file. Returns null if both fail.
template <class Comm>
std::unique_ptr<RankFile> try_to_open_on_backend(const FileToOpen& file) {
  std::unique_ptr<RankFile> opened = BackendFiles<Comm>::try_to_open(file);
  return opened ? std::move(opened) : OrdinaryFile::try_to_open(file);
}

}  // namespace catrsm::detail
