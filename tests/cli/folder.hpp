#pragma once

// The fixture for the tests of the catrsm program, which run it through the shell as a user would.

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

/// The tests hold every matrix as complex, so that one type serves real and complex problems.
using Matrix = Eigen::MatrixXcd;
using Json = nlohmann::json;

/// The path of the program, quoted for the shell.
inline const std::string program = "'" CATRSM_PROGRAM "'";

inline bool contains(const std::string& text, const std::string& part) {
  return text.find(part) != std::string::npos;
}

/// The exit status, standard output and standard error of a command.
struct Result {
  int status;
  std::string out;
  std::string err;

  /// Checks that a run with --json succeeded, and returns its summary.
  Json json() const {
    REQUIRE_MESSAGE(status == 0, err);
    CHECK(err == "");
    return Json::parse(out);
  }

  /// Checks that the program printed only one line, on standard error, and that the line contains `cause`.
  void check_error_line(const std::string& cause) const {
    CHECK(out == "");
    CHECK_MESSAGE((err.starts_with("catrsm: ") && contains(err, cause)), err);
    CHECK_MESSAGE(err.find('\n') == err.size() - 1, err);
  }
};

/// A temporary folder in which a test runs the program. File names are relative to it.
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

  /// Writes a real matrix, from a size such as "2 1" and its entries by columns, such as "8 16".
  void write_array(const std::string& file, const std::string& size, std::string entries) const {
    std::ranges::replace(entries, ' ', '\n');
    write_text(file, "%%MatrixMarket matrix array real general\n" + size + "\n" + entries + "\n");
  }

  /// Writes `a` as a real file if its imaginary part is zero, and as a complex file otherwise.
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

  /// Runs a shell command in the folder, with empty standard input. The status is −1 if the shell was killed.
  Result shell(const std::string& command) const {
    const int status = std::system(
        ("cd '" + path_.string() + "' && { " + command + "; } >stdout 2>stderr </dev/null").c_str());
    return {WIFEXITED(status) ? WEXITSTATUS(status) : -1, read_text("stdout"), read_text("stderr")};
  }

  /// Runs the program. The shell reads `arguments`, so they may have redirections.
  Result run(const std::string& arguments) const { return shell(program + " " + arguments); }

 private:
  std::filesystem::path path_;
};

}  // namespace cli_test
