#pragma once

// A folder for the tests of files that several ranks read and write.

#include "../support/world.hpp"

#include <catrsm/interop/npy.hpp>

#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <functional>
#include <iterator>
#include <sstream>
#include <string>
#include <vector>

namespace support {

/// A temporary folder, which every rank knows. All its functions but `operator/` are collective.
class SharedFolder {
 public:
  explicit SharedFolder(const World& world) : team_(Grid{world}) {
    std::string name = std::filesystem::temp_directory_path() / "catrsm-XXXXXX";
    on_root([&] { REQUIRE(mkdtemp(name.data()) != nullptr); });
    path_ = team_.from_root(name);
  }
  SharedFolder(const SharedFolder&) = delete;
  SharedFolder& operator=(const SharedFolder&) = delete;
  /// The root removes the folder at once, so a test must end with a collective call.
  ~SharedFolder() {
    std::error_code ignored;
    if (team_.is_root()) std::filesystem::remove_all(path_, ignored);
  }

  std::filesystem::path operator/(const std::string& name) const { return path_ / name; }

  /// Runs `step` on the root, between two barriers.
  void on_root(const std::function<void()>& step) const {
    team_.holds_everywhere(true);
    team_.root_runs(step);
  }

  std::filesystem::path add_file(const std::string& name, const std::string& content) const {
    on_root([&] { std::ofstream(path_ / name, std::ios::binary) << content; });
    return path_ / name;
  }

  std::string contents(const std::string& name) const {
    std::ostringstream out;
    on_root([&] { out << std::ifstream(path_ / name, std::ios::binary).rdbuf(); });
    return team_.from_root(out.str());
  }

  Index file_count() const {
    Index count = 0;
    on_root([&] { count = std::distance(std::filesystem::directory_iterator(path_), {}); });
    return team_.from_root(count);
  }

 private:
  detail::FileTeam<World> team_;
  std::filesystem::path path_;
};

/// Returns a value that differs for every entry of a matrix with fewer than 2²⁶ rows.
inline double numbered_entry(Index i, Index j) {
  return static_cast<double>(i) + 0x1p26 * static_cast<double>(j);
}

/// Returns whether a matrix has this size, and this rank's entries are those that `expected` gives.
bool has_entries(const auto& matrix, Index rows, Index cols, const auto& expected) {
  const auto& a = matrix.view();
  std::vector<Index> global_rows(a.local_rows());
  for (Index i = 0; i < a.local_rows(); ++i) global_rows[i] = a.global_row(i);
  for (Index j = 0; j < a.local_cols(); ++j) {
    const Index col = a.global_col(j);
    for (Index i = 0; i < a.local_rows(); ++i) {
      if (a.local(i, j) != expected(global_rows[i], col)) return false;
    }
  }
  return a.rows() == rows && a.cols() == cols;
}

}  // namespace support
