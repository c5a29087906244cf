#pragma once

// A rank's access to a file through MPI-IO.
//
// Each rank opens the file by itself, on MPI_COMM_SELF. The ranks have already arranged their data into long
// contiguous ranges, so MPI's collective calls would have nothing to add. And a collective call that fails on
// one rank may leave the others waiting.

#include <catrsm/detail/comm/rank_file.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/index.hpp>

#include <mpi.h>

#include <cstddef>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <string_view>
#include <utility>

namespace catrsm::detail {

class MpiFile final : public RankFile {
 public:
  /// Returns the open file, or null if MPI cannot open it.
  static std::unique_ptr<RankFile> try_to_open(const FileToOpen& file) {
    if (!mpi_accepts(file.path)) return nullptr;
    const int mode = file.access == FileAccess::read ? MPI_MODE_RDONLY : MPI_MODE_WRONLY;
    MPI_File handle = MPI_FILE_NULL;
    if (MPI_File_open(MPI_COMM_SELF, file.path.c_str(), mode, MPI_INFO_NULL, &handle) != MPI_SUCCESS)
      return nullptr;
    MPI_File_set_errhandler(handle, MPI_ERRORS_RETURN);
    return std::make_unique<MpiFile>(file, handle);
  }

  /// Takes over an open handle.
  MpiFile(FileToOpen file, MPI_File handle) : file_(std::move(file)), handle_(handle) {}

  ~MpiFile() override { MPI_File_close(&handle_); }

  Index read_at(Index offset, std::span<char> bytes) override {
    MPI_Status status{};
    check(MPI_File_read_at(handle_, offset, bytes.data(), as_count(bytes.size()), MPI_BYTE, &status));
    return bytes_moved(status);
  }

  void write_at(Index offset, std::string_view bytes) override {
    const int count = as_count(bytes.size());
    MPI_Status status{};
    check(MPI_File_write_at(handle_, offset, bytes.data(), count, MPI_BYTE, &status));
    // Open MPI reports a full disk as a success that has moved too few bytes.
    if (bytes_moved(status) != count) throw file_.failure("only some bytes were written; is the disk full?");
  }

  void sync() override { check(MPI_File_sync(handle_)); }

 private:
  /// Returns whether a path is safe to give to MPI. ROMIO takes what precedes a colon for the type of the
  /// file system. Open MPI, up to 5.0.9, appends to the path in a buffer of 256 bytes, and crashes if that
  /// overflows.
  static bool mpi_accepts(std::string_view path) {
    constexpr std::size_t longest_safe_path = 200;
    return path.size() <= longest_safe_path && path.find(':') == std::string_view::npos;
  }

  static int as_count(std::size_t bytes) {
    CATRSM_EXPECTS(std::cmp_less_equal(bytes, std::numeric_limits<int>::max()));
    return static_cast<int>(bytes);
  }

  static int bytes_moved(const MPI_Status& status) {
    int count = 0;
    MPI_Get_count(&status, MPI_BYTE, &count);
    return count;
  }

  /// Throws unless `code` is MPI_SUCCESS. The message is that of the code's class, since MPICH's message for
  /// the code itself has many lines.
  void check(int code) const {
    if (code == MPI_SUCCESS) return;
    int error_class = 0;
    MPI_Error_class(code, &error_class);
    std::string reason(MPI_MAX_ERROR_STRING, ' ');
    int length = 0;
    MPI_Error_string(error_class, reason.data(), &length);
    reason.resize(length);
    throw file_.failure(reason);
  }

  FileToOpen file_;
  MPI_File handle_;
};

}  // namespace catrsm::detail
