#pragma once

// A file that the ranks of a grid read together.
//
// The root opens it first, and reads its header. Other ranks then open it too, if they can. If they cannot,
// as with a pipe or a disk that only the root's node has, the root reads all of it for them.

#include <catrsm/detail/comm/rank_file.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/detail/interop/files/input_file.hpp>
#include <catrsm/detail/interop/files/ordinary_file.hpp>
#include <catrsm/detail/interop/files/paths.hpp>
#include <catrsm/index.hpp>

#include <filesystem>
#include <fstream>
#include <istream>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <system_error>
#include <utility>

namespace catrsm::detail {

/// What tells a file from an older or newer one at the same path.
struct FileStamp {
  Index size = 0;
  std::filesystem::file_time_type modified{};

  bool operator==(const FileStamp&) const = default;
};

/// Returns the stamp of a file that other ranks could open too, and nothing for any other path.
inline std::optional<FileStamp> stamp_of(const std::filesystem::path& path) {
  if (!can_be_opened_again(path)) return std::nullopt;
  std::error_code size_error;
  std::error_code time_error;
  const FileStamp stamp{static_cast<Index>(std::filesystem::file_size(path, size_error)),
                        std::filesystem::last_write_time(path, time_error)};
  if (size_error || time_error) return std::nullopt;
  return stamp;
}

template <class Comm>
class SharedInput {
 public:
  /// Opens `path` on the root. Collective, and throws FileError on every rank if that fails.
  SharedInput(FileTeam<Comm> team, const std::filesystem::path& path)
      : team_(std::move(team)), name_(path.string()) {
    std::error_code ignored;
    path_ = std::filesystem::absolute(path, ignored);
    team_.root_runs([&] {
      stamp_ = stamp_of(path);
      own_stream_ = open_input_file(path);
      stream_ = own_stream_.get();
      // If the file was replaced while it was being opened, the stamp may describe the wrong one. Without a
      // stamp, the root reads alone.
      if (stamp_of(path) != stamp_) stamp_.reset();
    });
    stamp_ = team_.from_root(stamp_);
  }

  /// Takes the root's stream `in`, which must outlive this object, for the file.
  SharedInput(FileTeam<Comm> team, std::istream& in, std::string name)
      : team_(std::move(team)), name_(std::move(name)), stream_(&in) {}

  const FileTeam<Comm>& team() const { return team_; }
  const std::string& name() const { return name_; }

  /// Returns the number of bytes in the file, if that can be known without reading them.
  std::optional<Index> size() const { return stamp_ ? std::optional(stamp_->size) : std::nullopt; }

  /// Returns the stream from which the root reads the header.
  std::istream& stream_on_root() const {
    CATRSM_EXPECTS(team_.is_root());
    return *stream_;
  }

  /// Has the ranks open the file, and returns the stripes that they are to read for a matrix with this
  /// partition. Collective.
  Stripes open_on_ranks(const Partition& partition) {
    const Stripes parallel(partition, team_.group().size());
    const bool is_reader = parallel.involves(team_.group().me());
    if (is_reader && stamp_ && can_be_opened_again(path_)) {
      // Open first and compare second, so that a replacement of the file in between is noticed.
      file_ = try_to_open_on_backend<Comm>({path_.string(), FileAccess::read, name_});
      if (stamp_of(path_) != stamp_) file_.reset();
    }
    if (team_.holds_everywhere(file_ || !is_reader)) return parallel;
    file_.reset();
    return Stripes::on_root(partition);
  }

  /// Fills `bytes` from that offset on, as far as the file goes, and returns how many it has read. If the
  /// root reads alone, each call must start where the one before has ended.
  Index read_at(Index offset, std::span<char> bytes) {
    return file_ ? file_->read_at(offset, bytes) : read_bytes(stream_on_root(), bytes, name_);
  }

 private:
  FileTeam<Comm> team_;
  std::string name_;  ///< What error messages call the file.
  std::filesystem::path path_;
  std::optional<FileStamp> stamp_;  ///< The stamp of the root's file. Without one, the root reads alone.
  std::unique_ptr<std::ifstream> own_stream_;
  std::istream* stream_ = nullptr;  ///< This is either `own_stream_` or the user's.
  std::unique_ptr<RankFile> file_;  ///< This is null if the root reads alone, or if this rank reads nothing.
};

}  // namespace catrsm::detail
