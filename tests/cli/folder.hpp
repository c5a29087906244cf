#pragma once

#include <catrsm/interop/matrix_market.hpp>

#include <doctest/doctest.h>
#include <nlohmann/json.hpp>

#include <sys/wait.h>

#include <algorithm>
#include <complex>
#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <string>

namespace cli_test {

/// Real problems are checked in complex arithmetic too.
using Matrix = Eigen::MatrixXcd;
using Json = nlohmann::json;

inline const std::string program = "'" CATRSM_PROGRAM "'";

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

/// What a command left behind.
struct Result {
  int status;
  std::string out;
  std::string err;

  /// The summary of a run with --json, which must have succeeded.
  Json json() const {
    REQUIRE_MESSAGE(status == 0, err);
    CHECK(err == "");
    return Json::parse(out);
  }

  void check_one_line_naming(const std::string& cause) const {
    CHECK(out == "");
    CHECK_MESSAGE((err.starts_with("catrsm: ") && contains(err, cause)), err);
    CHECK_MESSAGE(err.find('\n') == err.size() - 1, err);
  }
};

/// A temporary folder to run the program in.
class Folder {
 public:
  Folder() {
    std::string name = std::filesystem::temp_directory_path() / "catrsm-XXXXXX";
    REQUIRE(mkdtemp(name.data()) != nullptr);
    path_ = name;
  }
  Folder(const Folder&) = delete;
  Folder& operator=(const Folder&) = delete;
  ~Folder() {
    std::error_code ignored;
    std::filesystem::remove_all(path_, ignored);
  }

  void write_text(const std::string& file, const std::string& text) const {
    std::ofstream(path_ / file) << text;
  }

  /// A real matrix, from its size and then its entries by columns.
  void write_array(const std::string& file, const std::string& size, std::string entries) const {
    std::ranges::replace(entries, ' ', '\n');
    write_text(file, "%%MatrixMarket matrix array real general\n" + size + "\n" + entries + "\n");
  }

  /// As a real file, if the matrix is real.
  void write(const std::string& file, const Matrix& a) const {
    if (a.imag().isZero(0)) {
      catrsm::write_matrix_market(path_ / file, a.real());
    } else {
      catrsm::write_matrix_market(path_ / file, a);
    }
  }

  std::string read_text(const std::string& file) const {
    return (std::ostringstream() << std::ifstream(path_ / file).rdbuf()).str();
  }

  Matrix read(const std::string& file) const {
    return catrsm::read_matrix_market<Matrix::Scalar>(path_ / file);
  }

  Result shell(const std::string& command) const {
    const int status = std::system(
        ("cd '" + path_.string() + "' && { " + command + "; } >stdout 2>stderr </dev/null").c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_text("stdout"), read_text("stderr")};
  }

  Result run(const std::string& arguments) const { return shell(program + " " + arguments); }

 private:
  std::filesystem::path path_;
};

}  // namespace cli_test
