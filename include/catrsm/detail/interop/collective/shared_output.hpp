#pragma once

// A file that the ranks of a grid write together, whole or not at all.
//
// The root creates a temporary file, which other ranks then open too, if they can. If they cannot, as with a
// pipe or a disk that only the root's node has, the root writes all of it for them. Once every rank's part is
// on the disk, the root renames the file.

#include <catrsm/detail/comm/rank_file.hpp>
#include <catrsm/detail/core/precondition.hpp>
#include <catrsm/detail/distribution/partition.hpp>
#include <catrsm/detail/interop/collective/file_team.hpp>
#include <catrsm/detail/interop/collective/stripes.hpp>
#include <catrsm/detail/interop/files/ordinary_file.hpp>
#include <catrsm/detail/interop/files/output_file.hpp>
#include <catrsm/detail/interop/files/system_calls.hpp>
#include <catrsm/index.hpp>

#include <filesystem>
#include <memory>
#include <string>
#include <string_view>
#include <utility>

namespace catrsm::detail {

template <class Comm>
class SharedOutput {
 public:
  /// Creates the file that will replace `path`, with room for `size` bytes. Collective, and throws FileError
  /// on every rank if that fails.
  SharedOutput(FileTeam<Comm> team, const std::filesystem::path& path, Index size)
      : team_(std::move(team)), name_(path.string()), size_(size) {
    team_.root_runs([&] {
      roots_file_ = std::make_unique<OutputFile>(path, TemporaryFile::named);
      roots_file_->reserve(size);
      temporary_ = roots_file_->temporary_path().string();
    });
    temporary_ = team_.from_root(temporary_);
  }

  /// Has the ranks open the file, and returns the stripes that they are to write for a matrix with this
  /// partition. Collective.
  Stripes open_on_ranks(const Partition& partition) {
    const Stripes parallel(partition, team_.group().size());
    const bool is_writer = parallel.involves(team_.group().me());
    if (is_writer && !temporary_.empty() && is_within_file_size_limit(size_))
      file_ = try_to_open_on_backend<Comm>({temporary_, FileAccess::write, name_});
    if (team_.holds_everywhere(file_ || !is_writer)) return parallel;
    file_.reset();
    return Stripes::on_root(partition);
  }

  /// Writes `bytes` at that offset. If the root writes alone, each call must start where the one before has
  /// ended.
  void write_at(Index offset, std::string_view bytes) {
    CATRSM_EXPECTS(file_ || team_.is_root());
    if (file_) {
      file_->write_at(offset, bytes);
    } else {
      roots_file_->write(bytes);
    }
  }

  /// Puts the file in the target's place, and returns on each rank only when it is there. Collective, and
  /// throws FileError on every rank if that fails.
  void commit() {
    team_.each_runs([&] {
      if (file_) file_->sync();
      file_.reset();
    });
    team_.root_runs([&] { roots_file_->commit(); });
  }

 private:
  FileTeam<Comm> team_;
  std::string name_;  ///< What error messages call the file.
  Index size_;
  std::string temporary_;                   ///< This path is empty if the target is written directly.
  std::unique_ptr<OutputFile> roots_file_;  ///< This is null on the other ranks.
  /// This is null if the root writes alone, or if this rank writes nothing.
  std::unique_ptr<RankFile> file_;
};

}  // namespace catrsm::detail
